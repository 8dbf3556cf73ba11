"""The public functions that need files or pandas, and what makes every public name fit to call."""
