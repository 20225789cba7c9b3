"""The views of a result's figures, and of the verdict."""
