"""A plume's area, mass and centre in each round, from realisations that are joint in time."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ..decisions.amounts import Interval
from ..lab.units import read_unit
from ..samples.dates import DAYS_PER_YEAR

_SURE = 0.9
_PER_CUBIC_METRE = {
    "g/l": ("kg", 1.0),
    "g/g": ("kg", 1e3),
    "ci/l": ("Ci", 1e3),
    "bq/l": ("Bq", 1e3),
}
"""For each kind of concentration: the unit of an amount, and how much of that a cubic metre of
water holds at 1 g/l, 1 g/g and so on."""


def mass_unit(unit: str) -> tuple[str, float]:
    """The unit of a dissolved mass, and how much of it a m³ of water holds at a concentration of 1.

    >>> mass_unit("mg/l")
    ('kg', 0.001)
    """
    known = read_unit(unit)
    if known.kind not in _PER_CUBIC_METRE:
        return f"{unit or 'concentration'} × m³", 1.0
    name, amount = _PER_CUBIC_METRE[known.kind]
    return name, amount * known.size


@dataclass(frozen=True, eq=False)
class PlumeDraws:
    """One row a realisation, and one column for each of the `days`.

    `totals` is the concentration summed over the plume's area. `centres` has east and north along
    its last axis, or NaN where there is no plume.
    """

    days: np.ndarray
    areas: np.ndarray = field(repr=False)
    totals: np.ndarray = field(repr=False)
    centres: np.ndarray = field(repr=False)

    @classmethod
    def of(
        cls,
        realizations: Iterable[np.ndarray],
        days: np.ndarray,
        cells: np.ndarray,
        cell_areas: np.ndarray,
        threshold: float,
    ) -> PlumeDraws:
        """Each realisation has a row for each day, and a column for each cell's centre."""
        weights = cell_areas * np.vstack([np.ones(len(cells)), cells.T])
        areas, moments = [], []
        for values in realizations:
            above = values > threshold
            areas.append(np.einsum("rc,c->r", above, cell_areas))
            moments.append(np.einsum("rc,kc->rk", np.where(above, values, 0.0), weights))
        totals, sums = np.array(moments)[..., 0], np.array(moments)[..., 1:]
        return cls(
            days, np.array(areas), totals, sums / np.where(totals, totals, np.nan)[..., None]
        )

    def centre(self) -> tuple[np.ndarray, np.ndarray]:
        """For each day: the median centre of mass, and the radius that holds 90 % of the draws.

        Both are NaN where most realisations have no plume.
        """
        middles, radii = np.full((len(self.days), 2), np.nan), np.full(len(self.days), np.nan)
        for day, centres in enumerate(self.centres.swapaxes(0, 1)):
            found = centres[np.isfinite(centres[:, 0])]
            if 2 * len(found) >= len(centres):
                middles[day] = np.median(found, axis=0)
                radii[day] = np.quantile(np.hypot(*(found - middles[day]).T), 0.9)
        return middles, radii

    def shifts(self) -> np.ndarray:
        """The `percentiles` of each realisation's distance from its own first centre of mass."""
        first = np.isfinite(self.centres[..., 0]).argmax(axis=1)
        offsets = self.centres - self.centres[np.arange(len(first)), first][:, None]
        distances, rows = np.linalg.norm(offsets, axis=2), np.full((3, len(self.days)), np.nan)
        for day in np.flatnonzero(np.isfinite(self.centre()[1])).tolist():
            rows[:, [day]] = percentiles(distances[np.isfinite(distances[:, day]), day, None])
        return rows


def percentiles(draws: np.ndarray) -> np.ndarray:
    """Rows of P5, P50 and P95, with a column for each column of draws."""
    return np.array([Interval.of(column).percentiles for column in draws.T]).T


@dataclass(frozen=True)
class Change:
    """How an amount changes over all rounds: its `rate` for a year, and the chance of each sign."""

    rate: Interval
    falling: float
    rising: float

    @classmethod
    def of(cls, draws: np.ndarray, days: np.ndarray) -> Change:
        """From the least-squares line through each realisation's own series."""
        years = (days - days.mean()) / DAYS_PER_YEAR
        slopes = np.einsum("ij,j->i", draws - draws[:, :1], years) / np.square(years).sum()
        return cls(Interval.of(slopes), float(np.mean(slopes < 0)), float(np.mean(slopes > 0)))

    @property
    def verdict(self) -> str:
        """`shrinking` or `growing` at a probability of 90 %, or else nothing."""
        return "shrinking" if self.falling >= _SURE else "growing" if self.rising >= _SURE else ""
