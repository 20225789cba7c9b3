"""Studies of vibration."""
