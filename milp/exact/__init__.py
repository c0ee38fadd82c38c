"""The adaptive epsilon-constraint loop, and what strengthens its subproblems."""
