"""Dispatches and plans as files."""
