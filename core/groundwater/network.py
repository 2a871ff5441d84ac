"""What a network of wells shows of a plume: whether it closes it, and what each well is worth."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..kriging.kriging import ALL_SAMPLES_UP_TO, Kriging
from ..kriging.observations import Moments
from ..kriging.system import System
from ..linalg import inner
from ..model.covariance import Points
from ..progress import Progress, staged
from ..samples.samples import ABOVE, BELOW
from .flow import azimuth_of
from .trends import Series


@dataclass(frozen=True)
class Opening:
    """A well in the plume that has no clean well beyond it, towards the `azimuth`."""

    well: str
    azimuth: float


def openings(wells: Sequence[Series], since: float, day: float, threshold: float) -> list[Opening]:
    """The wells above the threshold that clean wells do not surround, the highest first.

    Each well counts with its last result between the two days. A non-detect whose limit is above
    the threshold does not show that its well is clean, and free product never does.
    """
    clean, above = [], []
    for well in wells:
        known = int(well.days.searchsorted(day, "right"))
        if known and well.days[known - 1] >= since:
            value, side = well.values[known - 1], well.censoring[known - 1]
            if side == ABOVE or (value > threshold and side != BELOW):
                above.append((-value, well.name, well.place))
            elif value <= threshold:
                clean.append(well.place)
    found = []
    for _, name, place in sorted(above):
        offsets = np.reshape(clean, (-1, 2)) - place
        bearings = np.sort(azimuth_of(*offsets[offsets.any(axis=1)].T))
        gaps = np.diff(bearings, append=bearings[:1] + 360)
        if not len(bearings):
            found.append(Opening(name, np.nan))
        elif gaps.max() >= 180:
            found.append(Opening(name, float(bearings[gaps.argmax()] + gaps.max() / 2) % 360))
    return found


def latest_rows(days: np.ndarray) -> np.ndarray:
    """As many of the latest samples as one kriging system takes."""
    return np.sort(np.argsort(-days, kind="stable")[:ALL_SAMPLES_UP_TO])


def losses_without_each(
    kriging: Kriging,
    rows: np.ndarray,
    wells: np.ndarray,
    targets: Points,
    threshold: float,
    progress: Progress = None,
) -> Iterator[tuple[int, np.ndarray]]:
    """Each well's number, and how much the probability of exceeding changes at the targets without
    it. The samples in `rows` are kriged, and `wells` has the well of each, or -1.

    With P the observations' block of the system's inverse and λ the weights, leaving out the rows
    g lowers the estimate by λ_gᵀ·P_gg⁻¹·(P·z)_g, and raises the variance by λ_gᵀ·P_gg⁻¹·λ_g.
    """
    system = System(kriging.system_model, kriging.observations.take(rows), kriging.drift)
    whole, precision = system.solve(targets), system.precision()
    weights = system.interpolate(targets, np.eye(len(rows)))
    duals = np.einsum("ij,j->i", precision, system.observations.values)

    def probability(moments: Moments) -> np.ndarray:
        return kriging.prediction(moments, covariates=targets.covariates).probability(threshold)

    before = probability(whole)
    for well, _ in staged(progress, np.unique(wells[wells >= 0]).tolist()):
        own = np.flatnonzero(wells == well)
        covariance = np.linalg.pinv(precision[np.ix_(own, own)], hermitian=True)
        spread = inner(np.ascontiguousarray(weights[own].T), covariance)
        mean = whole.mean - np.einsum("tg,g->t", spread, duals[own])
        variance = whole.variance + np.einsum("tg,gt->t", spread, weights[own])
        yield well, np.abs(probability(replace(whole, mean=mean, variance=variance)) - before)
