"""A whole model's report, to hand over."""
