"""Verifying models by solving them: the printed one, and the repaired one family by family."""
