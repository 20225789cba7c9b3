"""Animated drawings, made from the parts of any model."""
