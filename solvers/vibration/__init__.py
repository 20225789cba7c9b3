"""Linear vibration, on NumPy alone."""
