"""Series that solve an equation."""
