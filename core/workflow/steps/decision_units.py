"""Decision units: each polygon's mean, its upper confidence limit (UCL) and its verdict."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...decisions.zones import ZONE_NAMES, Zone, classify_units
from ...messages import Note, counted, listed
from ...progress import Progress, report
from ...samples.polygons import Polygon
from ...samples.samples import Samples
from ..graph import step
from ..predictor import Predictor
from ..sources import PolygonSource

_POINTS = 300


@dataclass(frozen=True, eq=False)
class UnitVerdicts:
    """One entry for each unit. Without a threshold, no unit has a probability or a zone."""

    ids: list[int]
    names: list[str]
    shapes: list[Polygon] = field(repr=False)
    mean: np.ndarray
    ucl: np.ndarray
    probability: np.ndarray
    zone: list[str | None]
    sample_count: np.ndarray
    method: str
    notes: tuple[Note, ...]


@step("Testing units", cost=6, on_demand=True, flat=True)
def unit_verdicts(
    units: PolygonSource,
    unit_name_field: str,
    confidence_level: float,
    predictor: Predictor,
    threshold: float | None,
    model_uncertainty: str,
    seed: int | None,
    locked: tuple[str, ...],
    progress: Progress,
) -> UnitVerdicts:
    site, points = predictor.site, {}
    named = units.names(unit_name_field) if unit_name_field else {}
    shapes = units.shapes(site.frame)
    for key, shape in shapes.items():
        report(progress, 0)
        points[key] = shape.even_points(_POINTS)
    means = predictor.unit_means(points, model_uncertainty, seed or 0, progress, locked)
    chance, zones = np.full(len(shapes), np.nan), np.full(len(shapes), Zone.OUTSIDE)
    if threshold is not None:
        chance, zones = (
            means.probability(threshold),
            classify_units(means, threshold, confidence_level),
        )
    names = [named.get(key, str(key)) for key in shapes]
    counts = np.array([s.contains(site.primary.coordinates).sum() for s in shapes.values()], int)
    notes = means.notes + _unsampled(names, (counts == 0) & np.isfinite(means.mean))
    if threshold is not None:
        clean = [
            unit for unit, zone in zip(zip(names, shapes.values()), zones) if zone == Zone.CLEAN
        ]
        notes += _exceeding_within(clean, site.highest or site.as_reported, threshold)
    return UnitVerdicts(
        list(shapes),
        names,
        list(shapes.values()),
        means.mean,
        means.upper_limit,
        chance,
        [ZONE_NAMES.get(code) for code in zones],
        counts,
        means.method,
        notes,
    )


def _unsampled(names: list[str], empty: np.ndarray) -> tuple[Note, ...]:
    named = [name for name, none in zip(names, empty) if none]
    text = (
        f"No sample lies in {counted(len(named), 'decision unit')} ({listed(named)}), so the result"
        " there rests on samples outside and on the model."
    )
    return (Note("unsampled-units", text),) if named else ()


def _exceeding_within(
    clean: list[tuple[str, Polygon]], samples: Samples, threshold: float
) -> tuple[Note, ...]:
    """A warning for each clean unit that holds a result above the threshold."""
    rows, notes = np.flatnonzero(samples.exceeds(threshold)), []
    for name, shape in clean:
        if named := samples.ids_where(rows[shape.contains(samples.coordinates[rows])]):
            text = (
                f"Decision unit {name} is clean by its mean, but holds"
                f" {counted(len(named), 'sample')} above the threshold (id {listed(named)}): check"
                " whether your rules allow a hot spot."
            )
            notes.append(Note("exceedance-in-clean-unit", text, named))
    return tuple(notes)
