"""Decoders, EMOABC, NSGA-II and the stronger search."""
