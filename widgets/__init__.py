"""The window. Views are thin: the model, its edits and its results live in `workbench`."""
