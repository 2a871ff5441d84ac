"""Models for the indicators, and for the latent fields, fitted to the indicator variograms.

Each curve lies along one axis of the model, so it decides that axis's range alone. A grid of
ranges is searched, which needs no starting value and cannot end in a local minimum.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..fitting.least_squares import bin_weights
from ..messages import Note, listed
from ..model.families import Exponential, Matern
from ..model.model import Model
from ..model.structure import Structure
from ..variogram.curves import model_curve
from ..variogram.directions import Direction
from .rules import ContactRule
from .truncation import ANGLES, pair_probabilities, thresholds
from .variograms import VERTICAL, IndicatorVariograms

_GRID_POINTS = 96
_NUGGETS = np.linspace(0, 0.95, 20)
_FEWEST_FOR_A_SHAPE = 10
_SMOOTH, _ROUGH = Matern(nu=1.5), Exponential()
_ROUGH_MUST_GAIN = 0.5
"""Rough fields give ragged contacts, so they are chosen only if they halve the squared misfit."""


class _Axis:
    """All categories' curves along one axis, as shares of their sills, and the ranges to try."""

    def __init__(self, variograms: IndicatorVariograms, axis: int) -> None:
        self.lags = variograms.curves[0][axis].lag
        self.weights = bin_weights(variograms.along(0, axis))
        observed = np.array([curves[axis].semivariance for curves in variograms.curves])
        self.observed = observed / variograms.variances[:, None]
        # Ranges below the first lag all look alike.
        self.ranges = np.geomspace(self.lags[0], 20 * self.lags[-1], _GRID_POINTS)

    def correlations(self, family: Structure) -> np.ndarray:
        """`[range, lag]`"""
        return family.correlation(self.lags / self.ranges[:, None])


def _axes(variograms: IndicatorVariograms) -> list[_Axis]:
    return [_Axis(variograms, axis) for axis in range(len(variograms.directions))]


def _shaped(
    family: Structure, sill: float, ranges: Sequence[float], variograms: IndicatorVariograms
) -> Structure:
    lengths = [float(f"{length:.3g}") for length in ranges]
    if len(lengths) == 2 and variograms.dimension == 3:
        lengths.insert(0, lengths[0])
    azimuth = variograms.directions[0].azimuth
    return replace(family, sill=float(f"{sill:.3g}"), ranges=tuple(lengths), azimuth=azimuth)


def fit_category_models(variograms: IndicatorVariograms) -> tuple[Model, ...]:
    """A nugget and an exponential structure for each category, whose sills sum to p·(1 − p).

    A category with fewer than ten samples takes the shape that suits all of them together.
    """
    axes, variances, models = _axes(variograms), variograms.variances, []
    for code, variance in enumerate(variances):
        rare = variograms.counts[code] < _FEWEST_FOR_A_SHAPE
        mix = variances / variances.sum() if rare else np.eye(len(variances))[code]
        misfits = []  # [axis, nugget, range]
        for axis in axes:
            curves = 1 - (1 - _NUGGETS[:, None, None]) * axis.correlations(_ROUGH)
            misfits.append((curves - mix @ axis.observed) ** 2 @ axis.weights)
        best = int(np.min(misfits, axis=2).sum(axis=0).argmin())
        ranges = [axis.ranges[own[best].argmin()] for axis, own in zip(axes, misfits)]
        nugget = float(f"{_NUGGETS[best] * variance:.3g}")
        models.append(Model((_shaped(_ROUGH, variance - nugget, ranges, variograms),), nugget))
    return tuple(models)


def _staying(intervals: np.ndarray, correlations: np.ndarray) -> np.ndarray:
    """`[category, ...]`: the probability that two values of a field both lie in its interval."""
    angles, table = np.arccos(np.clip(correlations, 0, 1)), pair_probabilities(intervals)
    return np.array(
        [np.interp(angles, ANGLES, table[code, code]) for code in range(len(intervals))]
    )


def fit_latent(
    variograms: IndicatorVariograms, rule: ContactRule, proportions: np.ndarray
) -> tuple[Model, ...]:
    """A model for each field that the rule cuts, such that the truncated fields have the indicator
    variograms. It has no nugget, which would let any category touch any other."""
    intervals, axes = thresholds(rule.rectangles(variograms.labels, proportions)), _axes(variograms)
    shares, fits = np.asarray(proportions)[:, None, None, None], []
    for family, handicap in ((_SMOOTH, _ROUGH_MUST_GAIN), (_ROUGH, 1.0)):
        total, ranges = 0.0, []
        for axis in axes:
            first, second = (_staying(own, axis.correlations(family)) for own in intervals)
            curves = (shares - first[:, :, None] * second[:, None]) / (shares * (1 - shares))
            misfits = (curves - axis.observed[:, None, None]) ** 2 @ axis.weights
            misfit = np.einsum("c,cab->ab", variograms.variances, misfits)
            ranges.append(axis.ranges[list(np.unravel_index(misfit.argmin(), misfit.shape))])
            total += handicap * float(misfit.min())
        fits.append((total, family, np.transpose(ranges)))
    _, family, lengths = min(fits, key=lambda fit: fit[0])
    return tuple(_shaped(family, 1, lengths[field], variograms).as_model() for field in rule.fields)


def implied_curves(
    rule: ContactRule,
    labels: Sequence[str],
    proportions: np.ndarray,
    models: Sequence[Model],
    direction: Direction,
    lags: np.ndarray,
    dimension: int,
) -> np.ndarray:
    """`[category, lag]`: the indicator variograms that latent models give under a rule."""
    intervals = thresholds(rule.rectangles(labels, proportions))
    staying = np.ones((len(proportions), len(lags)))
    for field, model in zip(rule.fields, models):
        semivariance = model_curve(model, direction, lags, dimension)
        staying *= _staying(intervals[field], 1 - semivariance / model.total_sill)
    return np.asarray(proportions)[:, None] - staying


def unresolved(variograms: IndicatorVariograms, models: Sequence[Model]) -> tuple[Note, ...]:
    """A warning about categories whose bodies are too small for the samples to show."""
    names = []
    for label, curves, model in zip(variograms.labels, variograms.curves, models):
        nearest = [
            model_curve(model, curve.direction, curve.lag[:1], variograms.dimension)[0]
            for curve in curves
            if curve.direction != VERTICAL
        ]
        names += [f"“{label}”"] if min(nearest) > 0.9 * model.total_sill else []
    what = "holes" if variograms.dimension == 3 else "samples"
    text = (
        f"Even neighbouring {what} show almost no correlation for {listed(names)}, so between them"
        " the map shows little more than the proportions: sample closer together, or group the"
        " categories."
    )
    return (Note("unresolved", text),) if names else ()
