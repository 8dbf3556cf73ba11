"""The charts of a plan over time."""
