"""What closes the gap where costs have concave stretches and ramps tie the periods together."""
