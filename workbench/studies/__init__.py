"""One module for each study type."""
