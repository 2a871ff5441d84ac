"""The one result of all categorical methods."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..messages import Note
from ..samples.grid import Grid

NO_CATEGORY = -1
"""What an image of categories holds outside the mask."""


@dataclass(frozen=True, eq=False)
class CategoryMap:
    """`probabilities` has an image of the grid's shape for each label, with NaN outside the mask.

    After a simulation, `shares` has a row for each realisation: its share of cells in each
    category. After kriging it has no rows.
    """

    grid: Grid
    labels: tuple[str, ...]
    probabilities: np.ndarray = field(repr=False)
    shares: np.ndarray = field(repr=False)
    description: str
    notes: tuple[Note, ...] = ()

    @property
    def most_likely(self) -> np.ndarray:
        """The position of each cell's likeliest label. It overstates the common categories."""
        codes = self.probabilities.argmax(axis=0).astype(np.int8)
        codes[np.isnan(self.probabilities[0])] = NO_CATEGORY
        return codes

    @property
    def confidence(self) -> np.ndarray:
        """The probability of each cell's most likely category."""
        return self.probabilities.max(axis=0)

    @property
    def proportions(self) -> np.ndarray:
        """The expected share of the mapped cells in each category."""
        return np.array([np.nanmean(image, dtype=float) for image in self.probabilities])
