"""Blocks, and the laws that they share with converters."""
