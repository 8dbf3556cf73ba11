"""Plots, one widget a file."""
