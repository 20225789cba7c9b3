"""One graph of expressions holds every law and formula. Its order, derivatives and machine code are derived from it."""
