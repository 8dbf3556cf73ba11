"""The parts that the views are made of, one widget a file."""
