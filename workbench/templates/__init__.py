"""Machines that start from an enquiry sheet and a nameplate."""
