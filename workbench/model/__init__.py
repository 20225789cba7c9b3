"""The document, its file, its checking, and the public Model."""
