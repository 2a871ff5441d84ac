"""Variogram models: families, nested sums of them, and their written forms."""
