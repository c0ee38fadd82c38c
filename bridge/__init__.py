"""Yardsticks and comparison: the exhaustive search, reference fronts, gaps and studies."""
