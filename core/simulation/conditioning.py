"""Conditioning by kriging: a field plus the kriged misfit between it and the samples.

The sum has the kriging estimate as its mean, and the covariance of the kriging errors, including
the uncertainty of the drift.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..kriging.kriging import Kriging
from ..kriging.neighbourhoods import AllSamples, Tiles
from ..kriging.system import System
from ..model.covariance import Points
from ..parallel import run_jobs
from ..progress import Progress, report

_JOB_COVARIANCES = 2_000_000
_JOB_TARGETS = 8192


def measured(kriging: Kriging, at_samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A measurement of each field at the samples, as noisy as their own."""
    noise = np.sqrt(kriging.observations.diagonal(kriging.model))
    return at_samples + noise * rng.standard_normal(at_samples.shape)


def drift_terms(
    kriging: Kriging, targets: Points, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The drift that each row of values implies: coefficients, and their columns at the targets."""
    own = kriging.neighbourhood
    source = own.regression if isinstance(own, Tiles) else _whole_system(kriging)
    if source is None:
        return np.empty((len(values), 0)), np.empty((len(targets), 0))
    estimate = source.drift_estimate
    columns = kriging.drift.columns(targets, estimate.origin) @ estimate.basis
    return source.drift_coefficients(values), columns


def _whole_system(kriging: Kriging) -> System:
    if isinstance(kriging.neighbourhood, AllSamples):
        return kriging.neighbourhood.system
    return System(kriging.model, kriging.observations, kriging.drift)


def add_kriged(
    kriging: Kriging,
    targets: Points,
    values: np.ndarray,
    fields: np.ndarray,
    offset: float | np.ndarray = 0.0,
    progress: Progress = None,
) -> None:
    """Add to each row of `fields` the kriging of that row of `values`, less `offset`.

    The offset is one number, or one for each target.
    """
    neighbourhood = kriging.neighbourhood
    if isinstance(neighbourhood, Tiles):
        pieces = _by_tiles(kriging, neighbourhood, targets, values)
    else:
        pieces = _at_once(kriging, targets, values)
    done, offsets = 0.0, np.broadcast_to(offset, len(targets))
    for columns, weights, estimates in pieces:
        estimates -= offsets[columns]
        fields[:, columns] += estimates if weights is None else estimates * weights
        done += estimates.shape[1] if weights is None else float(weights.sum())
        report(progress, min(done / len(targets), 1.0))


def _at_once(
    kriging: Kriging, targets: Points, values: np.ndarray
) -> Iterator[tuple[np.ndarray | slice, np.ndarray | None, np.ndarray]]:
    system = _whole_system(kriging)
    step = min(2 * _JOB_COVARIANCES // len(kriging.observations), _JOB_TARGETS)
    parts = (slice(start, start + step) for start in range(0, len(targets), step))
    return run_jobs(lambda own: (own, None, system.interpolate(targets.take(own), values)), parts)


def _by_tiles(
    kriging: Kriging, tiles: Tiles, targets: Points, values: np.ndarray
) -> Iterator[tuple[np.ndarray | slice, np.ndarray | None, np.ndarray]]:
    coefficients = drift_terms(kriging, targets.take(slice(0)), values)[0]
    patches, total = list(tiles.tiling.patches(targets.coordinates)), np.zeros(len(targets))
    for patch in patches:
        total[patch.targets] += patch.weights

    def solve(job: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        patch, own = patches[job[0]], slice(job[1], job[1] + _JOB_TARGETS)
        rows, near = patch.targets[own], tiles.observations.take(patch.samples)
        system = System(tiles.model, near, tiles.drift, tiles.shared)
        estimates = system.interpolate(targets.take(rows), values[:, patch.samples], coefficients)
        return rows, patch.weights[own] / total[rows], estimates

    starts = (range(0, len(patch.targets), _JOB_TARGETS) for patch in patches)
    return run_jobs(solve, ((at, start) for at, own in enumerate(starts) for start in own))
