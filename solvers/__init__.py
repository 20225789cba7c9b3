"""Numerics on SI floats and arrays. Nothing here knows Qt, units or model files."""
