"""The report's charts."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.kriging.validation import Validation
from ...core.model.model import Model
from ...core.samples.dates import DAYS_PER_YEAR
from ...core.samples.samples import Samples
from ...core.variogram.curves import EmpiricalVariogram
from ...core.variogram.directions import Direction
from ...core.variogram.envelope import Envelope
from ...core.workflow.steps.deciding import Decision
from ...core.workflow.steps.plume import Plume
from ...ui.plots.colours import ACCENT, STRUCTURES, structure_colour
from ...ui.plots.curves import direction_title, lag_title, structure_curves
from ...ui.tables import size_scale
from ...ui.text import titled, tr
from .figure import GREY, INK, Axes, Figure

WIDTH = 660
_BLUE, _PALE_BLUE, _PALE_ENVELOPE = STRUCTURES[0], "#b9d8ea", "#e6e5f1"


def variogram_chart(
    empirical: EmpiricalVariogram,
    model: Model,
    envelopes: Mapping[Direction, Envelope],
    scale: str,
    unit: str,
) -> Figure:
    figure, curves = Figure(WIDTH, 220), empirical.curves
    spans = [np.linspace(1e-6, 1, 120) * (c.max_lag or empirical.max_lag) for c in curves]
    fitted = [empirical.model_curve(model, c.direction, lags) for c, lags in zip(curves, spans)]
    heights = np.concatenate([[0, empirical.variance], *fitted, *(c.semivariance for c in curves)])
    own_envelopes = [envelopes.get(curve.direction) for curve in curves]
    heights = np.append(
        heights, [min(e.upper.max(), 1.15 * heights.max()) for e in own_envelopes if e]
    )
    most = max(curve.pairs.max(initial=1) for curve in curves)
    quantity = tr("covariance of {}") if empirical.covariance else tr("γ of {}")
    for position, (curve, lags, total) in enumerate(zip(curves, spans, fitted)):
        title = direction_title(curve.direction, empirical.dimension)
        labels = lag_title(curve.direction, unit), quantity.format(scale), title
        axes = Axes(figure, position, len(curves), (0, lags[-1]), heights, labels)
        if envelope := own_envelopes[position]:
            axes.band(envelope.lag, envelope.lower, envelope.upper, _PALE_ENVELOPE)
        axes.line(lags[[0, -1]], [empirical.variance] * 2, GREY, dashed=True)
        for index, own in enumerate(structure_curves(model, empirical, curve.direction, lags)):
            axes.line(lags, own, structure_colour(index), 1.3, dashed=True)
        axes.line(lags, total, INK, 2)
        axes.dots(curve.lag, curve.semivariance, "#555555", 1.5 + 2.5 * np.sqrt(curve.pairs / most))
    return figure


def validation_chart(validation: Validation, scale: str) -> Figure:
    figure, censored = Figure(WIDTH, 210), validation.samples.censored
    both = np.array([validation.prediction.scaled_estimate, validation.scaled_observed])
    axes = Axes(figure, 0, 3, both, both, (tr("estimated"), tr("observed"), scale))
    ends = np.nanmin(both), np.nanmax(both)
    axes.line(ends, ends, GREY, dashed=True)
    for rows, colour in ((~censored, _BLUE), (censored, STRUCTURES[1])):
        axes.dots(both[0, rows], both[1, rows], colour, 1.7)

    zscores = np.clip(validation.zscore[~np.isnan(validation.zscore)], -3.99, 3.99)
    counts, edges = np.histogram(zscores, 16, (-4, 4))
    z = np.linspace(-4, 4, 61)
    normal = 0.5 * len(zscores) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    axes = Axes(
        figure, 1, 3, z, [0, *counts, *normal], (tr("z-score"), tr("samples"), tr("errors"))
    )
    axes.band(np.repeat(edges, 2)[1:-1], np.zeros(32), np.repeat(counts, 2), _PALE_BLUE)
    axes.line(z, normal, GREY, dashed=True)

    levels = np.linspace(5, 95, 19)
    axes = Axes(figure, 2, 3, (0, 100), (0, 100), (tr("nominal %"), tr("actual %"), tr("coverage")))
    axes.line((0, 100), (0, 100), GREY, dashed=True)
    axes.line(levels, [100 * validation.coverage(level / 100) for level in levels], _BLUE, 2)
    return figure


def plume_chart(plume: Plume) -> Figure:
    figure, years = Figure(WIDTH, 210), 1970 + plume.days / DAYS_PER_YEAR
    amounts = (tr("area"), "m²", plume.areas), (tr("dissolved mass"), plume.mass_unit, plume.masses)
    for position, (name, unit, (low, middle, high)) in enumerate(amounts):
        labels = tr("year"), titled(name, unit), ""
        axes = Axes(figure, position, 2, years, (0, high.max()), labels)
        axes.band(years, low, high, _PALE_BLUE)
        axes.line(years, middle, _BLUE, 2)
        axes.dots(years, middle, _BLUE)
    return figure


def decision_chart(decision: Decision, samples: Samples) -> Figure:
    figure, (size, unit) = Figure(WIDTH, 210), size_scale(decision)
    thresholds, areas = decision.size_curve()
    low, middle, high = areas / size
    labels = (
        titled(samples.name, samples.unit),
        titled(tr("{} above").format(tr(decision.site.measure)), unit),
        tr("by threshold"),
    )
    axes = Axes(figure, 0, 2, thresholds, (0, high.max()), labels)
    axes.band(thresholds, low, high, _PALE_BLUE)
    axes.line(thresholds, middle, _BLUE, 2)
    axes.line([decision.threshold] * 2, (0, high.max()), ACCENT, dashed=True)
    curve = decision.dig_curve
    labels = (
        titled(tr("{} dug").format(tr(decision.site.measure)), unit),
        tr("% left"),
        tr("risk left behind"),
    )
    axes = Axes(figure, 1, 2, curve.dug / size, (0, 100), labels)
    axes.line(curve.dug / size, 100 * curve.share_left, _BLUE, 2)
    return figure
