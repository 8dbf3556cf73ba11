"""Branch and bound over a run of periods that ramps tie together, with a tree for each period."""
