"""The part types: what each declares, and how it fills the solver's tables."""
