"""A case as JSON, as sheets and as a unit table."""
