"""The special functions, a family a file. They are named and ordered as in mpmath."""
