"""Cranefront."""
