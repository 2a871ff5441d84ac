"""The largest inputs that Sillmark takes. Each is checked before anything is allocated."""

MAX_SAMPLES = 5_000_000
MAX_CELLS = 400_000_000
MAX_STRUCTURES = 12
MAX_LAGS = 500
MAX_NEIGHBOURS = 10_000
"""Samples in one kriging system, whose matrix then takes 800 MB."""
MAX_TABLE_BYTES = 200_000_000
MAX_MODEL_BYTES = 1_000_000
