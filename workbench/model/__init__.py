"""The model: its file, fields, units and formulas."""
