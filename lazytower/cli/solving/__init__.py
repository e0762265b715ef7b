"""From a tree to a problem, and from that to rows of numbers."""
