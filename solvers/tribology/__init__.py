"""Wear, oil films and contact, on NumPy and SciPy."""
