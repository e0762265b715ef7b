"""A Python function at a point: its derivatives and Taylor coefficients, to any digits."""
