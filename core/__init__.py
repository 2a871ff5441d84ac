"""Sillmark's mathematics, on numpy and scipy alone."""
