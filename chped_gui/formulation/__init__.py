"""Named variables and constraints over arrays of periods, and the ledger of a plan."""
