"""The number types that coefficients may have: one module for each arithmetic."""
