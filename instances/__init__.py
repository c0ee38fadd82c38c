"""Bundled cases and fronts, the generator, and readers for users' files."""
