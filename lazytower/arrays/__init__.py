"""Where NumPy meets towers, duals and series."""
