"""Monitoring wells: their trends, the flow between them, and the plume that they outline."""
