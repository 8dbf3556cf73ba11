"""Folders and web addresses that a logbook is filled from."""
