"""The stronger search: annealing over order, way, cranes and truck, free of CFHI."""
