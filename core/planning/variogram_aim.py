"""Samples that resolve the variogram: close pairs, replicates, and some far from all others."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..fitting.groups import subset_rows
from ..fitting.parameters import free_parameters, is_sill
from ..kriging.kriging import Kriging
from ..kriging.system import System
from ..limits import MAX_STRUCTURES
from ..model.covariance import Points
from ..model.families import Exponential
from ..model.model import Model
from ..model.structure import ANGLE_NAMES
from ..progress import Progress, split
from ..variogram.curves import curve_offsets
from ..variogram.directions import Direction
from .constraints import semivariance_rates
from .information import Information
from .inputs import Z_90
from .posterior import spread_evenly
from .resolution import resolution

Allowed = Callable[[np.ndarray], np.ndarray]
"""Says of each point, one a row, whether it may be sampled."""

MOST_SAMPLES = 600
_LEAST_NUGGET = 0.05
"""A plan assumes at least this share of the sill at the origin, since zero is never certain."""
_ANCHORS, _FAR = 90, 100
_CLOSE_LAGS = np.array([0.02, 0.06, 0.18, 0.5])
"""The distances of close pairs, in units of the spacing."""


class VariogramAim:
    """The mean squared relative error of the fitted variogram: of its measurement error, at its
    origin, and from very short lags to a third of the site.

    Two short structures of sill zero are counted among the unknowns, so the plan also looks for
    what the nugget may hide. What is reported is half the width of the nugget's 90 % interval.
    """

    def __init__(
        self,
        kriging: Kriging,
        candidates: np.ndarray,
        count: int,
        minimum_distance: float,
        allowed: Allowed,
        rng: np.random.Generator,
        progress: Progress,
    ) -> None:
        samples = kriging.samples
        measuring, progress = split(progress, 0, 1)
        spacing = resolution(samples, measuring).spacing
        used = kriging.observations.take(subset_rows(samples.coordinates, MOST_SAMPLES))
        used = replace(used, sites=Points(used.sites.coordinates))
        lags = np.unique(np.maximum(_CLOSE_LAGS * spacing, 1.001 * minimum_distance))
        self.points = _pool(used.sites.coordinates, candidates, count, lags, allowed, rng)

        model = _working_model(kriging.model, spacing)
        own = ["error", *free_parameters(replace(model, structures=kriging.model.structures), ())]
        probes = range(len(kriging.model.structures) + 1, len(model.structures) + 1)
        names = [*own, *(f"{at}.sill" for at in probes)]
        units = np.array([_prior_deviation(model, name) for name in names])
        system = System(model, used, kriging.drift)
        self._information = Information(system, self.points, names, units, progress)
        reach = max(samples.diagonal / 3, spacing)
        self._loss = _loss(model, names, units, spacing, reach)
        self._origin = (units * np.isin(names, ("nugget", "error")))[: len(own)]

    def gains(self) -> np.ndarray:
        matrices = self._information.matrix + self._information.increments()
        covariances = np.linalg.inv(matrices + np.eye(len(self._loss)))
        return -np.einsum("cij,ij->c", covariances, self._loss)

    def add(self, row: int) -> None:
        self._information.add(row)

    def expected(self) -> float:
        size = len(self._origin)
        matrix = self._information.matrix[:size, :size] + np.eye(size)
        return Z_90 * float(self._origin @ np.linalg.solve(matrix, self._origin)) ** 0.5


def _working_model(model: Model, spacing: float) -> Model:
    """Without a measurement error of its own, half the nugget is taken to be one."""
    values = model.parameters()
    scale = model.total_sill
    if not model.bounded:
        scale = float(model.semivariance([5 * spacing, 0.0])[0])
    origin = max(model.origin, _LEAST_NUGGET * scale)
    error = max(values["error"], origin / 20) if values["error"] else origin / 2
    probes = (Exponential(0.0, spacing / 4), Exponential(0.0, spacing))
    structures = (*model.structures, *probes)[:MAX_STRUCTURES]
    return replace(model, structures=structures, nugget=origin - error, error=error)


def _prior_deviation(model: Model, name: str) -> float:
    """A vague prior, which keeps every variance finite: a parameter may be wrong by its own
    size."""
    if is_sill(name):
        return model.total_sill
    return 45.0 if name.partition(".")[2] in ANGLE_NAMES else model.parameters()[name]


def _loss(
    model: Model, names: list[str], units: np.ndarray, spacing: float, reach: float
) -> np.ndarray:
    """The matrix that turns the parameters' covariance into a sum of squared relative errors."""
    lags = np.array([0, 1e-12 * spacing, *np.geomspace(spacing / 20, reach, 8)])
    offsets = curve_offsets(Direction(), lags, 2)
    heights = np.maximum(model.semivariance(offsets), model.origin)
    rates = semivariance_rates(model, offsets, names) / heights
    rates = rates.reshape(len(names), -1) * units[:, None]
    return rates @ rates.T


def _pool(
    existing: np.ndarray,
    candidates: np.ndarray,
    count: int,
    lags: np.ndarray,
    allowed: Allowed,
    rng: np.random.Generator,
) -> np.ndarray:
    """The places to choose from: spread-out candidates, replicates and close pairs.

    Replicates and close pairs lie at and around some anchors. Existing samples serve as anchors
    where they may be sampled again.
    """

    def spread(points: np.ndarray, most: int) -> np.ndarray:
        return points[spread_evenly(points, np.ones(len(points)), most)[0]]

    far = spread(candidates, max(_FAR, 2 * count))
    existing, wanted = np.unique(existing, axis=0), max(_ANCHORS, count // 2)
    anchors = spread(existing[allowed(existing)], wanted)
    anchors = np.vstack([anchors, rng.permutation(far)[: wanted - len(anchors)]])
    directions = rng.standard_normal((len(lags), *anchors.shape))
    directions /= np.linalg.norm(directions, axis=2, keepdims=True)
    near = np.vstack(list(anchors + lags[:, None, None] * directions))
    return np.vstack([far, anchors, near[allowed(near)]])
