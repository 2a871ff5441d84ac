"""Measured values and where they lie: `Samples`, their scales, and the grids to map them on."""
