"""Table models, and the view that copies and pastes them."""
