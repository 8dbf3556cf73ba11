"""Widgets, plots and tables that any tab may use."""
