"""What fitting several variables adds: their scales, and least squares on all their variograms."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from ..messages import SillmarkError, counted
from ..model.model import Model
from ..progress import Progress, report, split, staged
from ..samples.samples import Samples
from ..variogram.curves import EmpiricalVariogram, Pair, curve_offsets
from .auto import SEARCH_EXACT_UP_TO, choose_model
from .evidence import gather, measured_places
from .least_squares import bin_weights, fit_shared_geometry, observed_levels
from .parameters import free_parameters, is_sill, rounded, tidied, widened
from .sill_space import MatrixSills

_FEWEST = 10
_RIDGE = 1e-3
"""A ridge penalty on the cross sills, which determines those that no curve shows."""
_SHRINK = 0.99
"""Least squares often ends at a correlation of exactly one, which co-kriging cannot solve."""


def check_enough(samples: Samples) -> None:
    """Refuse a variable with too few values to show how it goes with the others."""
    for index, name in enumerate(samples.names):
        if (count := measured_places(samples.variable(index))) < _FEWEST:
            raise SillmarkError(
                f"“{name}” is measured at {counted(count, 'place')}, and a model of several"
                f" variables needs {_FEWEST} for each. Map one variable alone, or type a model."
            )


def secondary_scales(samples: Samples, progress: Progress = None) -> tuple[str, ...]:
    """The likeliest transform for each variable after the first.

    These are not mapped, so they may get a mild transform that depends on where their zero lies.
    """
    scales = []
    for at, stage in staged(progress, range(1, samples.variable_count)):
        gathering, choosing = split(stage, 0, 1)
        evidence = gather(samples.variable(at), SEARCH_EXACT_UP_TO, progress=gathering)
        chosen = choose_model(
            evidence, "auto", "constant", progress=choosing, grow=False, any_datum=False
        )
        scales.append(chosen.maximum.model.transform)
    return tuple(scales)


def template_for(
    samples: Samples, template: Model, locked: Collection[str], progress: Progress = None
) -> Model:
    """The template, with a matrix for each sill if the samples have several variables."""
    size = samples.variable_count
    if template.variable_count == size:
        return template
    if template.variable_count > 1:
        raise SillmarkError(
            f"The model is for {template.variable_count} variables, and the samples have {size}."
            " Give it plain sills, or choose other secondary variables."
        )
    if any(is_sill(name) and template.parameters().get(name) for name in locked):
        raise SillmarkError(
            f"A locked sill needs a matrix for all {size} variables. Give one, or unlock it."
        )
    scales = secondary_scales(samples, progress)
    sills = widened(template, np.eye(size))
    return replace(sills, secondary_transforms=scales)


def fit_matrix(
    variograms: Mapping[Pair, EmpiricalVariogram],
    template: Model,
    locked: Collection[str] = (),
    progress: Progress = None,
) -> Model:
    """Ranges and angles from all the direct variograms, and then the sills from every variogram.

    Each counts alike, in units of its variables' deviations.
    """
    size = template.variable_count
    direct = [variograms[index, index] for index in range(size)]
    for_geometry, for_sills = split(progress, 4, 1)
    alone = fit_shared_geometry(direct, template, locked, for_geometry)
    free = [name for name in free_parameters(template, locked) if is_sill(name)]
    values = {**alone[0].parameters(), **{k: template.parameters()[k] for k in template.sills()}}
    values |= {name: np.diag([model.parameters()[name] for model in alone]) for name in free}
    start = template.with_parameters(values)
    if not free:
        return rounded(tidied(start, locked), locked)

    variances = np.array([empirical.variance for empirical in direct])
    units = np.sqrt(np.outer(variances, variances))
    space = MatrixSills(start, free, variances, np.zeros(size, dtype=bool))
    tables = [
        (pair, np.sqrt(bin_weights(e)) / units[pair], _shapes(start, e), observed_levels(e))
        for pair, e in variograms.items()
        if len(observed_levels(e))
    ]

    def residuals(vector: np.ndarray) -> np.ndarray:
        report(for_sills, 0)
        sills = np.array(list({**start.sills(), **space.values(vector)}.values()))
        misses = [w * (shapes @ sills[:, i, j] - seen) for (i, j), w, shapes, seen in tables]
        return np.concatenate([*misses, _RIDGE * np.triu(sills / units, 1).ravel()])

    best = space.values(least_squares(residuals, space.vector(start), max_nfev=100).x)
    shrink = np.where(np.eye(size), 1.0, _SHRINK)
    fitted = start.with_parameters({name: sill * shrink for name, sill in best.items()})
    return rounded(tidied(fitted, locked), locked)


def _shapes(model: Model, empirical: EmpiricalVariogram) -> np.ndarray:
    """What each of the model's `sills` adds to each point of the curves, for a sill of one."""
    rows = []
    for curve in empirical.curves:
        offsets = curve_offsets(curve.direction, curve.lag, empirical.dimension)
        near = [s.correlation(s.reduced_distance(offsets)).mean(axis=1) for s in model.structures]
        ones = np.ones(len(offsets))
        if empirical.covariance:
            rows.append(np.column_stack([0 * ones, 0 * ones, *near]))
        else:
            error = ones * (empirical.pair[0] == empirical.pair[1])
            rows.append(np.column_stack([ones, error, *(1 - each for each in near)]))
    return np.vstack(rows)
