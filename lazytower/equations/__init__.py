"""Towers that an equation defines, and roots."""
