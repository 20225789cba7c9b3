"""Changes to a model as a user means them. Each keeps the rest of it consistent."""
