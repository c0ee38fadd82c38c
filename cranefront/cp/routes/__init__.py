"""Branch and bound over the cranes' containers, then their routes, then trucks and conflicts."""
