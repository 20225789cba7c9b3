"""The model tree, and the commands on what is selected in it."""
