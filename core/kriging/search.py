"""The classical search ellipse, and the samples that it finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..limits import MAX_NEIGHBOURS
from ..messages import SillmarkError, number
from ..model.anisotropy import reduction
from ..model.covariance import Points
from ..samples.samples import group_rows


@dataclass(frozen=True)
class Search:
    """A search neighbourhood: each target is kriged from its own nearest samples.

    With `radii` (one, two or three, oriented like a structure's ranges), only samples inside that
    ellipse count, and nearness is measured in its units. `sectors` divides it into equal angles,
    clockwise from its major axis, and each gives at most its share of `max_samples`. A target with
    fewer than `min_samples` gets no estimate. `max_per_hole` caps the samples from one borehole.
    """

    max_samples: int = 32
    min_samples: int = 1
    radii: Any = ()
    azimuth: float = 0.0
    dip: float = 0.0
    roll: float = 0.0
    sectors: int = 1
    max_per_hole: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "radii", tuple(float(r) for r in np.atleast_1d(self.radii)))
        if not 1 <= self.max_samples <= MAX_NEIGHBOURS:
            raise SillmarkError(
                f"Use from 1 to {MAX_NEIGHBOURS:,} samples in a search neighbourhood."
            )
        if not 1 <= self.min_samples <= self.max_samples:
            raise SillmarkError(
                "The search neighbourhood's minimum count must be from 1 to its maximum,"
                f" {self.max_samples}."
            )
        if len(self.radii) > 3 or not all(0 < radius < np.inf for radius in self.radii):
            raise SillmarkError(
                "A search neighbourhood takes up to three finite radii, each above zero."
            )
        if not np.isfinite([self.azimuth, self.dip, self.roll]).all():
            raise SillmarkError("A search neighbourhood needs finite angles, in degrees.")
        if not 1 <= self.sectors <= self.max_samples:
            raise SillmarkError(
                "Use at least one sector, and no more sectors than the search neighbourhood has"
                " samples."
            )
        if self.max_per_hole is not None and self.max_per_hole < 1:
            raise SillmarkError("Allow at least one sample from each borehole, or set no maximum.")
        if self.sectors > 1 and not self.radii:
            raise SillmarkError("Sectors divide a search ellipse. Give its radius as well.")

    def __str__(self) -> str:
        text = f"the nearest {self.max_samples} samples"
        if self.radii:
            text += " within " + " × ".join(map(number, self.radii))
        if len(self.radii) > 1:
            text += f" at azimuth {self.azimuth:g}°"
        if self.sectors > 1:
            text += f" in {self.sectors} sectors"
        if self.max_per_hole:
            text += f", up to {self.max_per_hole} from one hole"
        return text + (f", at least {self.min_samples}" if self.min_samples > 1 else "")


class Finder:
    """Finds the neighbours of targets among some of the sites, exactly."""

    def __init__(
        self,
        search: Search,
        sites: Points,
        rows: np.ndarray,
        places: np.ndarray,
        holes: np.ndarray | None = None,
    ) -> None:
        if holes is None:  # then those at one place on the map are a hole
            holes = group_rows(sites.coordinates[:, :2]) if search.max_per_hole else places
        self._holes = np.append(holes[rows], -1)
        self._search, self._rows = search, np.append(rows, -1)
        self._places = np.append(places[rows], -1)
        dimension = sites.coordinates.shape[1]
        radii = search.radii * dimension if len(search.radii) == 1 else search.radii
        angles = (search.azimuth, search.dip, search.roll)
        self._frame = reduction(radii or (1.0,), *angles, dimension)
        self._origin = sites.coordinates.min(axis=0)
        self._points = (sites.coordinates[rows] - self._origin) @ self._frame
        self._tree = cKDTree(self._points)

    def neighbours(self, targets: np.ndarray, barred: np.ndarray | None = None) -> np.ndarray:
        """Rows of the sites, nearest first and padded with -1. `barred` is a place for each target
        whose samples it may not use."""
        search, total = self._search, len(self._points)
        points = (targets - self._origin) @ self._frame
        width = min(search.max_samples, total)
        chosen = np.full((len(points), width), total)
        reach = 1 + 1e-12 if search.radii else np.inf
        if barred is None and search.sectors == 1 and not search.max_per_hole:
            found = self._tree.query(points, width, distance_upper_bound=reach)[1]
            return self._rows[found.reshape(chosen.shape)]
        waiting = np.arange(len(points))
        count = width * (2 if search.sectors > 1 else 1) + (barred is not None)
        while len(waiting):  # look further only for the targets that are still short
            count = min(count, total)
            found = self._tree.query(points[waiting], count, distance_upper_bound=reach)[1]
            found = found.reshape(len(waiting), count)
            usable = found < total
            exhausted = ~usable[:, -1] | (count == total)
            if barred is not None:
                usable &= self._places[found] != barred[waiting, None]
            usable = self._within_caps(points[waiting], found, usable)
            first = np.argsort(~usable, axis=1, kind="stable")[:, :width]
            chosen[waiting] = np.take_along_axis(np.where(usable, found, total), first, axis=1)
            waiting = waiting[~exhausted & (usable.sum(axis=1) < width)]
            count *= 4
        return self._rows[chosen]

    def _within_caps(self, points: np.ndarray, found: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """Those of the `usable` neighbours that their hole and their sector have room for."""
        sectors, per_hole = self._search.sectors, self._search.max_per_hole
        if per_hole:
            usable = usable & (_ranks(np.where(usable, self._holes[found], -1)) < per_hole)
        if sectors == 1:
            return usable
        offsets = self._points.take(found, axis=0, mode="clip") - points[:, None]
        turns = np.arctan2(-offsets[..., 1], offsets[..., 0]) / (2 * np.pi)
        sector = np.floor(turns * sectors + 1e-9).astype(int) % sectors
        share = -(-self._search.max_samples // sectors)
        within = np.zeros(found.shape, dtype=bool)
        for index in range(sectors):
            own = usable & (sector == index)
            within |= own & (own.cumsum(axis=1) <= share)
        return within


def _ranks(labels: np.ndarray) -> np.ndarray:
    """For each entry, how many before it in its row have the same label."""
    order = np.argsort(labels, axis=1, kind="stable")
    ordered, positions = np.take_along_axis(labels, order, axis=1), np.arange(labels.shape[1])
    starts = np.where(np.diff(ordered, axis=1, prepend=-2) != 0, positions, 0)
    ranks = np.empty_like(order)
    np.put_along_axis(ranks, order, positions - np.maximum.accumulate(starts, axis=1), axis=1)
    return ranks
