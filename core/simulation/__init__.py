"""Gaussian simulation: random fields, their conditioning, and summaries of many of them."""
