"""Series files in the window: the questions that they raise, and the controls that answer them."""
