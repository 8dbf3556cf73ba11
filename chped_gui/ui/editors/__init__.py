"""Editors bound to the document."""
