"""The weighted least-squares fit of a model to all directions of an empirical variogram.

Sills enter linearly, so for any ranges and angles they come from non-negative least squares. Only
the geometry is searched, from the best few of many fixed starts, and in units of the data's own
lags and variance.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares, nnls

from ..messages import SillmarkError
from ..model.model import Model
from ..progress import Progress, report
from ..variogram.curves import EmpiricalVariogram, curve_offsets
from .parameters import Geometry, free_parameters, is_sill, rounded, tidied, with_power_ranges

_REFINED_STARTS = 4
_MOST_STARTS = 300
_LONGEST = 4.0
"""A range is sought up to this many times the last lag; the data say nothing of more."""
_NEEDLE, _NEEDLE_PENALTY = 5.0, 0.5
"""Directions 45° wide cannot show a ratio of ranges much above 5, and a narrower ellipse can slip
between them to follow noise. Each further factor of e must lower the squared misfit by a fifth."""


def bin_weights(empirical: EmpiricalVariogram) -> np.ndarray:
    """pairs/lag², since kriging depends most on short lags. A lag counts as at least half a bin,
    so that a few very close pairs cannot decide the fit. The weights sum to 1.

    Curves with lags of their own, as in 3-D, are weighed apart and then count alike. Otherwise the
    many short pairs down the holes would leave the level curves no say.
    """
    widths = np.array([curve.lag_width or empirical.lag_width for curve in empirical.curves])
    each = [c.pairs / np.maximum(c.lag / w, 0.5) ** 2 for c, w in zip(empirical.curves, widths)]
    totals = np.array([weights.sum() for weights in each])
    means = [totals[widths == width].mean() or 1.0 for width in widths]
    weights = np.concatenate([weights / mean for weights, mean in zip(each, means)])
    return weights / (weights.sum() or 1.0)


def observed_levels(empirical: EmpiricalVariogram) -> np.ndarray:
    """The points of all the curves, in the order of `bin_weights`."""
    return np.concatenate([curve.semivariance for curve in empirical.curves])


def weighted_error(empirical: EmpiricalVariogram, model: Model) -> float:
    """The weighted root mean square misfit, as a share of the weighted root mean semivariance²."""
    fitted = np.concatenate(
        [empirical.model_curve(model, c.direction, c.lag) for c in empirical.curves]
    )
    observed, weights = observed_levels(empirical), bin_weights(empirical)
    size = float(weights @ observed**2)
    return (float(weights @ (fitted - observed) ** 2) / size) ** 0.5 if size else np.nan


class _Problem:
    """The residuals as a function of the geometry, with the best sills for it."""

    def __init__(self, empirical: EmpiricalVariogram, template: Model, free: list[str]) -> None:
        self._root_weights = np.sqrt(bin_weights(empirical))
        observed = observed_levels(empirical)
        self._scale = float(np.linalg.norm(self._root_weights * observed))
        if not self._scale:
            raise SillmarkError(
                "No two samples within the maximum lag differ, so there is nothing to fit."
                " Use a longer maximum lag."
            )
        self._target = (observed - template.parameters()["error"]) / self._scale
        blocks = [curve_offsets(c.direction, c.lag, empirical.dimension) for c in empirical.curves]
        turns = max(block.shape[1] for block in blocks)
        self._offsets = np.vstack([np.repeat(b, turns // b.shape[1], axis=1) for b in blocks])
        lags = np.concatenate([curve.lag for curve in empirical.curves])
        self.first, self.last = float(lags.min()), float(lags.max())

        names = ["nugget", *(f"{at}.sill" for at in range(1, len(template.structures) + 1))]
        self._free_sills = [name for name in names if name in free]
        self._is_free = np.array([name in free for name in names])
        self._sills = np.array([template.parameters()[name] for name in names]) / self._scale
        geometry = tuple(name for name in free if not is_sill(name))
        self.geometry = Geometry(template, geometry, self.first / 2, _LONGEST * self.last)
        self._axes = [
            (geometry.index(name.replace("minor_", "")), at)
            for at, name in enumerate(geometry)
            if name.endswith("minor_range") and name.replace("minor_", "") in geometry
        ]

    def _solve(self, vector: np.ndarray) -> tuple[Model, np.ndarray, np.ndarray]:
        model = self.geometry.template.with_parameters(self.geometry.values(vector))
        shapes = [
            1 - s.correlation(s.reduced_distance(self._offsets)).mean(axis=1)
            for s in model.structures
        ]
        columns = np.column_stack([np.ones(len(self._target)), *shapes])
        held = columns[:, ~self._is_free] @ self._sills[~self._is_free]
        target = (self._target - held) * self._root_weights
        columns = columns[:, self._is_free] * self._root_weights[:, None]
        sills = nnls(columns, target, maxiter=500)[0] if columns.size else np.empty(0)
        return model, sills, columns @ sills - target

    def residuals(self, vector: np.ndarray) -> np.ndarray:
        """Those of the points, and then a penalty for each ellipse that is a needle."""
        ratios = np.array([abs(vector[one] - vector[other]) for one, other in self._axes])
        excess = np.maximum(ratios - np.log(_NEEDLE), 0)
        misfit = self._solve(vector)[2]
        return np.append(misfit, _NEEDLE_PENALTY * np.linalg.norm(misfit) * excess)

    def model(self, vector: np.ndarray) -> Model:
        model, sills, _ = self._solve(vector)
        sills = np.where(sills > 1e-9, sills * self._scale, 0.0)
        return model.with_parameters(dict(zip(self._free_sills, sills)))

    def starts(self) -> Iterator[np.ndarray]:
        rungs = 12 if len(self.geometry.template.structures) < 3 else 6
        ends, in_depth = (1.5 * self.first, 1.5 * self.last), self._offsets.shape[-1] == 3
        return self.geometry.starts(*ends, rungs, _MOST_STARTS, flattened=in_depth)


def fit_least_squares(
    empirical: EmpiricalVariogram,
    template: Model,
    locked: Collection[str] = (),
    progress: Progress = None,
) -> Model:
    """The template's structures, fitted. Its values matter only where they are `locked`."""
    fitted = fit_shared_geometry([empirical], template.variable(0), locked, progress)[0]
    return rounded(tidied(fitted, locked), locked)


def fit_shared_geometry(
    variograms: Sequence[EmpiricalVariogram],
    template: Model,
    locked: Collection[str],
    progress: Progress,
) -> list[Model]:
    """A model for each variable's direct variogram, all with the same ranges and angles."""
    if not all(len(observed_levels(empirical)) for empirical in variograms):
        raise SillmarkError("The variogram has no pairs to fit. Widen the tolerance or the lags.")
    template = with_power_ranges(template, locked, variograms[0].max_lag)
    free = free_parameters(template, locked)
    problems = [_Problem(e, template.variable(at), free) for at, e in enumerate(variograms)]
    lead = problems[0]
    for problem in problems:
        problem.geometry = replace(lead.geometry, template=problem.geometry.template)

    def residuals(vector: np.ndarray) -> np.ndarray:
        return np.concatenate([problem.residuals(vector) for problem in problems])

    best = np.empty(0)
    if lead.geometry.names:
        starts = {tuple(np.round(start, 9)): start for start in lead.starts()}.values()
        ranked = sorted(starts, key=lambda start: round(np.linalg.norm(residuals(start)), 9))
        results = []
        for done, start in enumerate(ranked[:_REFINED_STARTS]):
            report(progress, done / _REFINED_STARTS)
            bounds = lead.geometry.bounds()
            results.append(least_squares(residuals, start, bounds=bounds, max_nfev=60))
        best = min(results, key=lambda result: round(result.cost, 10)).x
    return [
        replace(problem.model(best), transform=empirical.transform, trend=empirical.trend)
        for problem, empirical in zip(problems, variograms)
    ]
