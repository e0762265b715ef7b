"""A computational graph as text: for Graphviz, and in XAIF."""
