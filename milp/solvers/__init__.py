"""Solving one Pyomo model many times over, with other bounds and objectives."""
