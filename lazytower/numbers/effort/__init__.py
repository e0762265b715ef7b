"""FLINT aborts when memory runs out, and never looks for Ctrl-C. Here its work is kept in hand."""
