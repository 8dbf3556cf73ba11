"""The desktop window. Edits go to the document, frozen cases to a worker, and answers to the views."""
