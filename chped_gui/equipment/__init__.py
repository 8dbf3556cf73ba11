"""One file for each kind of equipment: its fields, its part of the model, and its own check of a plan."""
