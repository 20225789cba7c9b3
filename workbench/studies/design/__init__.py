"""Studies that run others, to find a design."""
