"""The parameter editor, generated from the declarations."""
