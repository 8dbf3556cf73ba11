"""Combined heat and power economic dispatch."""
