"""Kriging: one system, the neighbourhoods that feed it, and what comes out of it."""
