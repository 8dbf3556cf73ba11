"""Lagrangian branch and bound: the optimum, with a lower bound that proves it."""
