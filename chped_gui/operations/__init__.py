"""The operator's work with answers: keeping, rolling on, comparing, summing up and reviewing them."""
