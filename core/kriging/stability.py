"""The one rule for nearly singular covariance matrices, and the solver of many small systems.

A matrix is used as it is if each row, given those before it, keeps more than a trace of its
variance. Otherwise the smallest jitter that achieves this is added to the diagonal.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..linalg import cholesky
from ..messages import SillmarkError

_JITTERS = (0.0, 1e-9, 1e-7, 1e-5, 1e-4)
_SMALLEST_PIVOT = 1e-12
"""Both are shares of a row's variance."""
_SUSPECT = 1e-4 / _SMALLEST_PIVOT


def sound_factor(matrix: np.ndarray, scale: np.ndarray | float) -> np.ndarray | None:
    """The Cholesky factor, or None if the matrix needs a jitter. `scale` is each row's variance."""
    with suppress(np.linalg.LinAlgError):
        factor = cholesky(matrix)
        if (factor.diagonal() ** 2 > _SMALLEST_PIVOT * scale).all():
            return factor
    return None


def stable_factor(matrix: np.ndarray, scale: np.ndarray | float) -> tuple[np.ndarray, float]:
    """The Cholesky factor, and the share of `scale` that had to be added to the diagonal."""
    for jitter in _JITTERS:
        jittered = matrix + jitter * scale * np.eye(len(matrix)) if jitter else matrix
        if (factor := sound_factor(jittered, scale)) is not None:
            return factor, jitter
    raise SillmarkError(
        "The kriging system cannot be solved, because the model is too smooth for samples this"
        " close together. Add a small nugget."
    )


def solve_stack(
    matrices: np.ndarray, right: np.ndarray, scales: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The solution of each system, and whether it needed a jitter. Overwrites `matrices`.

    A system's first rows are covariances, one for each of its `scales`. Any others are constraints.

    What makes it fast: all are solved at once, also for an irregular right side. A nearly singular
    matrix magnifies that enormously, so only those that do are factorised one by one.
    """
    width, jitters = scales.shape[1], np.zeros(len(right))
    sides, deviations = np.zeros((*right.shape, 2)), np.sqrt(scales)
    sides[..., 0], sides[:, :width, 1] = right, deviations * np.cos(np.arange(width) ** 2)
    try:
        solved = np.linalg.solve(matrices, sides)
        suspects = np.flatnonzero(
            (np.abs(solved[:, :width, 1] * deviations) > _SUSPECT).any(axis=1)
        )
    except np.linalg.LinAlgError:
        solved, suspects = sides, np.arange(len(right))
    if len(suspects):
        for at in suspects:
            jitters[at] = stable_factor(matrices[at, :width, :width], scales[at])[1]
        np.einsum("tii->ti", matrices)[:, :width] += jitters[:, None] * scales
        solved[suspects] = np.linalg.solve(matrices[suspects], sides[suspects])
    return solved[..., 0], jitters > 0
