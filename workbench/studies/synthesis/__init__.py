"""The study that finds a linkage for a task."""
