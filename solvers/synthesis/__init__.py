"""Finds four-bars and slider-cranks for a task."""
