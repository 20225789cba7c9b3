"""Plot docks."""
