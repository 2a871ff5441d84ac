"""Where to dig: zones at a confidence, and the risk that digging leaves behind."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ..messages import Note, SillmarkError, counted, listed
from ..samples.grid import Grid
from ..samples.samples import Samples
from .unit_means import UnitMeans

_CURVE_POINTS = 200


class Zone(IntEnum):
    """The codes in an image of zones."""

    OUTSIDE = 0
    CLEAN = 1
    UNCERTAIN = 2
    CONTAMINATED = 3


ZONE_NAMES: dict[Zone, str] = {zone: zone.name.lower() for zone in Zone if zone != Zone.OUTSIDE}


def classify_zones(probability: np.ndarray, confidence: float = 0.9) -> np.ndarray:
    """The `Zone` of each cell: clean or contaminated where that has at least this probability.

    The confidence holds for each cell, not for a whole zone at once.
    """
    if not 0.5 <= confidence < 1:
        raise SillmarkError("The confidence must be from 0.5 to below 1, such as 0.9 for 90 %.")
    probability, least = np.asarray(probability), confidence - 1e-12
    zones = np.where(np.isnan(probability), Zone.OUTSIDE, Zone.UNCERTAIN).astype(np.uint8)
    zones[1 - probability >= least] = Zone.CLEAN
    zones[probability >= least] = Zone.CONTAMINATED
    return zones


def zone_areas(
    zones: np.ndarray, cell_area: float, shares: np.ndarray | None = None
) -> dict[Zone, float]:
    """The area of the clean, the uncertain and the contaminated zone.

    In 3-D, give a cell's volume for theirs: `Grid.cell_measure` is the one or the other.
    `shares` has the share of each cell that counts.
    """
    counts = np.bincount(
        zones.ravel(), None if shares is None else shares.ravel(), minlength=len(Zone)
    )
    return {zone: float(counts[zone] * cell_area) for zone in Zone if zone != Zone.OUTSIDE}


@dataclass(frozen=True, eq=False)
class DigCurve:
    """The effect of digging cells in order of their probability, from none to all.

    For each area `dug`, `left` is the expected area above the threshold that remains, and
    `probability` is the highest of any remaining cell. In 3-D, both areas are volumes.
    """

    dug: np.ndarray = field(repr=False)
    left: np.ndarray = field(repr=False)
    probability: np.ndarray = field(repr=False)

    @property
    def share_left(self) -> np.ndarray:
        """`left`, as a share of what is there before digging."""
        return self.left / (self.left[0] or 1.0)


def dig_curve(
    probability: np.ndarray, cell_area: float, shares: np.ndarray | None = None
) -> DigCurve:
    """The curve of area dug against risk left behind, from a map of probabilities.

    In 3-D, give a cell's volume. The ground that covers a dug cell is not counted as dug.
    """
    known = np.isfinite(probability)
    order = np.argsort(probability[known])
    rising = np.append(0.0, probability[known][order])
    sizes = np.append(0.0, np.ones(len(order)) if shares is None else shares[known][order])
    cells, left, undug = len(order), np.cumsum(rising * sizes), np.cumsum(sizes)
    # Even steps of the risk as well as of the area, so that a small hot spot is drawn in detail.
    by_risk = left.searchsorted(np.linspace(0, left[-1], _CURVE_POINTS)).clip(0, cells)
    kept = np.union1d(np.linspace(0, cells, _CURVE_POINTS).astype(int), by_risk)[::-1]
    return DigCurve((undug[-1] - undug[kept]) * cell_area, left[kept] * cell_area, rising[kept])


def mark_exceedances_uncertain(
    zones: np.ndarray, grid: Grid, samples: Samples, threshold: float
) -> tuple[Note, ...]:
    """Change to uncertain each clean cell in which a result above the threshold was measured."""
    cells = grid.locate(samples.coordinates)
    above = samples.exceeds(threshold) & (cells >= 0)
    above[above] = zones.flat[cells[above]] == Zone.CLEAN
    zones.flat[cells[above]] = Zone.UNCERTAIN
    named = samples.ids_where(above)
    text = (
        f"The model takes the ground as clean at {counted(len(named), 'result')} above the"
        f" threshold (id {listed(named)}). Those cells are zoned as uncertain: sample around them,"
        " because there may be a small hot spot."
    )
    return (Note("measured-in-clean", text, named),) if named else ()


def classify_units(means: UnitMeans, threshold: float, confidence: float) -> np.ndarray:
    """The `Zone` of each decision unit.

    A unit is clean only if both its mean and its UCL are at or below the threshold. With a
    long-tailed distribution, the mean can be higher than the UCL.
    """
    zones = classify_zones(means.probability(threshold), confidence)
    zones[(zones == Zone.CLEAN) & (np.fmax(means.mean, means.upper_limit) > threshold)] = (
        Zone.UNCERTAIN
    )
    return zones
