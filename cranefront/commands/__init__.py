"""The commands. Each reads its options, calls one function of the API, and prints the result."""
