"""Studies of wear, oil films and contact."""
