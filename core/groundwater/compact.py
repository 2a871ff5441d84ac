"""Make realisations look like a plume, which is in one piece and has a steep edge.

A variogram is stationary: it is the same everywhere. So its realisations have islands above the
threshold wherever there is no well, and they fall as gently at a plume's edge as they do in its
core.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from .trends import Series

_WITHIN_A_ROUND = np.pad(np.ones((1, 3, 3), dtype=bool), ((1, 1), (0, 0), (0, 0)))


def edge_depths(wells: Sequence[Series], points: np.ndarray, threshold: float) -> np.ndarray:
    """By how much the logarithm of the concentration is lowered at each point, on average.

    A well that never had a detection may be any way below its limit, and dispersion makes the
    logarithm a parabola. So the depth grows with the square of the share of the way from the
    nearest well with a detection to the nearest clean one, where it is the span of the results.
    """
    found = [well for well in wells if well.detections]
    clean = [well for well in wells if not well.detections and 0 < well.values.min() <= threshold]
    if not (found and clean):
        return np.zeros(len(points))
    near, far = (cKDTree([well.place for well in own]).query(points)[0] for own in (found, clean))
    span = max(well.highest for well in found) / min(well.values.min() for well in clean)
    return np.log(max(span, 1.0)) * (near / np.maximum(near + far, 1e-300)) ** 2


def compacted(
    stacks: Iterable[np.ndarray],
    mask: np.ndarray,
    centres: np.ndarray,
    wells: Sequence[Series],
    threshold: float,
    seed: int,
) -> Iterator[np.ndarray]:
    """Realisations, each lowered by a random multiple of the `edge_depths`, and with NaN outside
    the bodies above the threshold that reach a well.

    A realisation has an image for each round. `centres` are those of the cells in the `mask`.
    """
    depths, at_wells = np.zeros(mask.shape), np.zeros(mask.shape, dtype=bool)
    depths[mask] = edge_depths(wells, centres, threshold)
    nearest = cKDTree(centres).query([well.place for well in wells])[1]
    at_wells.flat[np.flatnonzero(mask)[nearest]] = True
    at_wells = ndimage.binary_dilation(at_wells, _WITHIN_A_ROUND[1])
    random = np.random.default_rng(seed)
    for stack in stacks:
        faded = stack * np.exp(-random.exponential() * depths)
        bodies, count = ndimage.label(faded > threshold, _WITHIN_A_ROUND)
        reaches = np.zeros(count + 1, dtype=bool)
        reaches[bodies[:, at_wells]] = True
        yield np.where(reaches[bodies] & (bodies > 0), faded, np.nan)
