"""From what was typed to a tree."""
