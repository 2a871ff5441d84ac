"""Empirical variograms: pairs of samples, binned by distance and direction."""
