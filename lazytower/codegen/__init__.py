"""Compiled derivatives: traced once, then run as straight-line code or on the kernel."""
