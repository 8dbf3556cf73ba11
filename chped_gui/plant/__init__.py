"""A whole case: its sections, its checks, its values by period, and the check of a plan for it."""
