"""Before any fieldwork: the kriging error that a square grid of samples would leave."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..kriging.drift import Drift
from ..kriging.observations import Observations
from ..kriging.system import System
from ..messages import counted, with_unit
from ..model.covariance import Points
from ..model.model import Model, Term
from ..parallel import single_threaded_blas
from ..progress import Progress, report
from ..samples.transforms import TRANSFORMS
from .inputs import check_positive, primary_model

_MOST_ACROSS = 1000
"""Samples along the side of the area, at the finest spacing."""
_NEAREST_ACROSS, _PROBES_ACROSS = 12, 9


@dataclass(frozen=True, eq=False)
class SpacingCurve:
    """The kriging standard deviation on the model's scale, from fine grids to coarse ones.

    `mean_error` is its root mean square over a cell, and `worst_error` its largest value there.
    `spacing` is the widest whose worst error meets the target, with its `count` of samples; both
    are None without a target, or if no grid meets it.
    """

    spacings: np.ndarray = field(repr=False)
    counts: np.ndarray = field(repr=False)
    mean_error: np.ndarray = field(repr=False)
    worst_error: np.ndarray = field(repr=False)
    spacing: float | None
    count: int | None
    text: str


def _lattice(along: np.ndarray) -> Points:
    return Points(np.stack(np.meshgrid(along, along), axis=-1).reshape(-1, 2))


def _errors(model: Model, side: float, across: int) -> tuple[float, float]:
    """The mean and the worst error in the middle cell of a grid with `across` samples a side."""
    spacing, used = side / across, min(across, _NEAREST_ACROSS)
    sites = _lattice((np.arange(used) - (used - 1) // 2) * spacing)
    zeros = np.zeros(len(sites))
    observations = Observations(sites, zeros, zeros, np.arange(len(sites)))
    probes = _lattice((np.arange(_PROBES_ACROSS) + 0.5) / _PROBES_ACROSS * spacing)
    variance = (
        System(model, observations, Drift(linear=model.trend == "linear")).solve(probes).variance
    )
    return float(variance.mean()) ** 0.5, float(variance.max()) ** 0.5


def spacing_curve(
    model: Term | str,
    area: float,
    target: float | None = None,
    *,
    unit: str = "",
    distance_unit: str = "",
    progress: Progress = None,
) -> SpacingCurve:
    """The error against grid spacing, for a site of this `area` in squared units of distance.

    `target` is a kriging standard deviation on the model's scale: for logarithms, ln 2 asks for
    a factor of 2. The site is taken to be square, and its edges are not counted.
    """
    model = primary_model(model)
    check_positive(area, "area")
    if target is not None:
        check_positive(target, "target error")
    side, errors = math.sqrt(area), []
    across = np.unique(np.rint(np.geomspace(2, _MOST_ACROSS, 40)).astype(int))[::-1]
    spacing = count = None
    with single_threaded_blas():
        for done, number in enumerate(across.tolist()):
            report(progress, done / len(across))
            errors.append(_errors(model, side, number))
        if target is not None and errors[0][1] <= target:
            fewest = _fewest_across(model, side, target)
            spacing, count = side / fewest, fewest**2
    if spacing and count and target:
        text = (
            f"A grid spacing of {with_unit(spacing, distance_unit)}, or"
            f" {counted(count, 'sample')}, keeps the typical error within"
            f" {TRANSFORMS[model.transform].error_in_words(target, unit)} between the samples."
        )
    else:
        text = (
            f"Even {counted(_MOST_ACROSS**2, 'sample')} leave a typical error of"
            f" {TRANSFORMS[model.transform].error_in_words(errors[0][1], unit)} at a point"
        )
        text += ": choose a larger target." if target else "."
    report(progress, 1)
    mean, worst = np.array(errors).T
    return SpacingCurve(side / across, across**2, mean, worst, spacing, count, text)


def _fewest_across(model: Model, side: float, target: float) -> int:
    """By bisection, given that the finest grid meets the target."""
    fails, meets = 1, _MOST_ACROSS
    while meets - fails > 1:
        middle = (fails + meets) // 2
        if _errors(model, side, middle)[1] <= target:
            meets = middle
        else:
            fails = middle
    return meets
