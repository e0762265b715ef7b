"""Streams whose terms are arrays, and the operations that mix their entries."""
