"""Dispatch methods behind one small interface. No Qt, no files."""
