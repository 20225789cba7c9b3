"""Motors and cylinders."""
