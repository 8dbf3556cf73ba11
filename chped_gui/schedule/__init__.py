"""Plans over a run of periods: the multi-period model, its solver and its check."""
