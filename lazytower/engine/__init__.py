"""Streams of Taylor coefficients: their graph, and the ways of evaluating it."""
