"""Reads tables of numbers from CSV and xlsx files, as people save them."""
