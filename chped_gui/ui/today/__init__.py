"""The Today tab: the running day, from the logbook."""
