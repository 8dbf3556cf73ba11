"""Example cases, sample series and the icon, read through importlib.resources."""
