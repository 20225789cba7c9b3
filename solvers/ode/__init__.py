"""The adaptive integrator, with dense output, located events and continuous peaks."""
