"""The main window, which puts the views together, with its commands and its files."""
