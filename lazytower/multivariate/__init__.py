"""Functions of several variables, from the same graph and declarations as towers."""
