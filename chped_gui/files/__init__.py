"""Reading and writing cases, tables and results. No Qt."""
