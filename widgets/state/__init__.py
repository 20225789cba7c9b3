"""What all views share: the open model, its undo history, its runs and its verdict."""
