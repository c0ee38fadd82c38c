"""Readers for cases, move lists, plans and fronts, as people really save them."""
