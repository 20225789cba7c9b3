"""Planar linkages of one degree of freedom. Points and directions are complex numbers: x is right, y is up."""
