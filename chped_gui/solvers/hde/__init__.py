"""HDE-MU and DE-MU: differential evolution on an augmented Lagrangian."""
