"""What cutting two independent Gaussian fields into rectangles does to pairs of points."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from .rules import Rectangle

ANGLES = np.pi / 2 * np.linspace(0, 1, 49) ** 1.5
"""Correlations from 1 to 0 are tabulated as the cosines of these. Near 0, contacts grow in step
with the angle, so a table can be interpolated."""
_FAR = 9.0


def thresholds(rectangles: Sequence[Rectangle]) -> np.ndarray:
    """`[field, category]`: the lower and the upper threshold of the latent value."""
    sides = np.array([rectangle[1:] for rectangle in rectangles])
    return ndtri(sides.reshape(-1, 2, 2).transpose(1, 0, 2))


def pair_probabilities(intervals: np.ndarray) -> np.ndarray:
    """`[i, j, angle]`: the chance that of two standard normal values with correlation cos(angle),
    one is within `intervals[i]` and the other within `intervals[j]`. By Plackett's identity,

        Φ₂(h, k) = Φ(min(h, k)) − ∫ exp(−(h² + k² − 2·h·k·cos a) / (2·sin² a)) da / 2π.
    """
    edges, at = np.unique(np.clip(intervals, -_FAR, _FAR).ravel(), return_inverse=True)
    h, k, middle = edges[:, None, None], edges[None, :, None], (ANGLES[1:] + ANGLES[:-1]) / 2
    exponent = (h * h + k * k - 2 * h * k * np.cos(middle)) / (2 * np.sin(middle) ** 2)
    below = np.repeat(ndtr(np.minimum(h, k)), len(ANGLES), axis=2)
    below[..., 1:] -= np.cumsum(np.exp(-exponent) * np.diff(ANGLES), axis=2) / (2 * np.pi)
    low, high = at.reshape(-1, 2).T
    strips = below[high] - below[low]
    return np.maximum(strips[:, high] - strips[:, low], 0.0)


def truncate(latent: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """The category of each pair of values: `latent` has a row for each field."""
    codes = np.zeros(latent.shape[1:], dtype=np.int8)
    for code in range(intervals.shape[1]):
        within = [
            (row >= low) & (row < high) for row, (low, high) in zip(latent, intervals[:, code])
        ]
        codes[within[0] & within[1]] = code
    return codes
