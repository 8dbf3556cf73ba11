"""Kernels for dynamic programming over one store's level and the units that are on."""
