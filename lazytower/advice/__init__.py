"""Notes on the errors of other libraries, when they are handed towers."""
