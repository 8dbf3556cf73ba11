"""Series files in each format and layout, opened as sheets with a row a period."""
