"""Real floats, at one point or many, on the C kernel."""
