"""All partial derivatives: the tower of a function of several variables."""
