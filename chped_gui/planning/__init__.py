"""Plans over a run of periods: presolve, the methods, prices and diagnosis."""
