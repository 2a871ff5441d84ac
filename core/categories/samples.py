"""Samples whose values are labels, and their shares of the site."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..limits import MAX_CATEGORIES
from ..messages import SillmarkError
from ..samples.samples import Samples
from ..samples.spacing import declustering_weights, sparse_spacing

_DECLUSTERING_LEVELS = 20


@dataclass(frozen=True, eq=False)
class CategorySamples:
    """`samples`, one a place, whose values are positions among the `labels`.

    `collect_categories` builds them from untidy rows.
    """

    samples: Samples
    labels: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", tuple(map(str, self.labels)))
        count = len(self.labels)
        if not 2 <= len(set(self.labels)) == count <= MAX_CATEGORIES or "" in self.labels:
            raise SillmarkError(f"Give from 2 to {MAX_CATEGORIES} different labels, none empty.")
        if not np.array_equal(np.unique(self.samples.values), np.arange(count)):
            raise SillmarkError(
                f"The values must be the labels' positions, 0 to {count - 1}, and each must occur."
                " collect_categories numbers them."
            )
        if self.samples.place_count < len(self.samples):
            raise SillmarkError("Some samples share a place. collect_categories merges them.")

    def __len__(self) -> int:
        return len(self.samples)

    @cached_property
    def codes(self) -> np.ndarray:
        """The position of each sample's label."""
        return self.samples.values.astype(np.int8)

    @cached_property
    def holes(self) -> np.ndarray:
        return self.samples.hole_numbers

    @cached_property
    def down_hole(self) -> np.ndarray:
        """Two rows of positions: the samples that follow one another in a hole."""
        order = np.lexsort((*self.samples.coordinates.T, self.holes))
        return np.array([order[1:], order[:-1]])[:, np.diff(self.holes[order]) == 0]

    @cached_property
    def hole_step(self) -> float:
        """The usual height between a hole's samples, or 0 if most samples are in no such hole."""
        heights = self.samples.coordinates[self.down_hole, -1]
        steps = np.abs(heights[0] - heights[1])
        in_holes = self.samples.dimension == 3 and 2 * np.count_nonzero(steps) >= len(self)
        return float(np.median(steps[steps > 0])) if in_holes else 0.0

    @cached_property
    def plan(self) -> Samples:
        """One point on the map for each hole, or in 2-D for each sample."""
        if self.samples.dimension == 2:
            return self.samples
        first = np.unique(self.holes, return_index=True)[1]
        return Samples(self.samples.coordinates[first, :2], np.zeros(len(first)))

    @cached_property
    def proportions(self) -> np.ndarray:
        """Each category's share of the site, by cell declustering.

        In 3-D a cell is as wide as the holes are apart and a twentieth of the site high, so that
        neither a cluster of holes nor the depth that most of them reach counts for too much.
        """
        samples, size = self.samples, None
        if samples.dimension == 3:
            size = sparse_spacing(self.plan) or 1.0
            height = float(np.ptp(samples.coordinates[:, 2])) / _DECLUSTERING_LEVELS or size
            samples = replace(samples, coordinates=samples.coordinates * (1, 1, size / height))
        return np.bincount(self.codes, declustering_weights(samples, size))

    def indicator(self, code: int) -> Samples:
        """1 at the samples of one category, and 0 at the others."""
        return replace(self.samples, values=self.codes == code, name=self.labels[code])


def checked_proportions(categories: CategorySamples, given: Any) -> np.ndarray:
    """The user's proportions, as fractions or percentages, or else the declustered ones."""
    if given is None:
        return categories.proportions
    try:
        shares = np.array(given, dtype=float)
    except (TypeError, ValueError):
        shares = np.empty(0)
    whole = any(abs(shares.sum() / total - 1) < 0.02 for total in (1, 100))
    if shares.shape != (len(categories.labels),) or not (whole and shares.min() > 0):
        raise SillmarkError(
            f"Give {len(categories.labels)} proportions above zero that sum to 1 or to 100, in the"
            f" order {', '.join(categories.labels)}."
        )
    return shares / shares.sum()
