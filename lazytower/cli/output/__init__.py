"""Rows, plots, progress and messages, as the user sees them."""
