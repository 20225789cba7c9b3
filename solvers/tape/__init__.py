"""Formulas as a list of instructions that compiled code interprets, so a new formula compiles nothing."""
