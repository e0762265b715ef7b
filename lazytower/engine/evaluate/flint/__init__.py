"""Rationals and balls at high orders, on FLINT's polynomials."""
