"""How many terms of which streams a read needs, and in which order."""
