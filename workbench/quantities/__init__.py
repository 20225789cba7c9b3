"""Units, dimensions, and the quantities and formulas that are written with them."""
