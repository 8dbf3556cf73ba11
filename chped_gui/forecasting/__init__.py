"""Forecasts of heat and prices. Arrays in, arrays out: it knows no plant and no file."""
