"""Plots that know only Qt, pyqtgraph and the core."""
