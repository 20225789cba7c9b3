"""Bearings and contacts."""
