"""Series files: demands and prices over time, as exchanges, grid operators and spreadsheets save them."""
