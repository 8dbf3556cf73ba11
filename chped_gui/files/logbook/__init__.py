"""The logbook as files meet it: reading them in, and writing it out."""
