"""One file for each step of the work."""
