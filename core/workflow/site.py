"""A site: its samples as they were read, with all that the later steps need to know of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ..categories.samples import CategorySamples
from ..messages import Note, listed
from ..samples.grid import Grid
from ..samples.samples import BELOW, Samples
from .ground import Boreholes
from .interval import DepthInterval
from .sources import Frame


@dataclass(frozen=True, eq=False)
class Site:
    """Samples, the frame that their coordinates are in, and the places of those left out by hand.

    `as_reported` has the non-detects as bounds, whichever rule the samples follow. In 3-D the
    third coordinate is always up, but the user thinks in depths if `downward`. `covariates` gives
    any rasters' values at points.
    """

    samples: Samples
    as_reported: Samples
    frame: Frame
    excluded: np.ndarray
    downward: bool = False
    covariates: Callable[[np.ndarray], np.ndarray] | None = None
    collocated: bool = False
    categories: CategorySamples | None = None
    """If the field holds categories. The values of `samples` are then their codes."""
    span: tuple[float, float] = (0.0, 0.0)
    """In 3-D, the lowest and the highest end of the sampled intervals."""
    highest: Samples | None = None
    """`as_reported`, but with the greatest result at each place where rows were averaged."""
    labels: Mapping[int, str] = field(default_factory=dict)
    """The samples' own names, by id, if the layer has them."""
    interval: DepthInterval | None = None
    """If samples with depths are seen in plan."""
    boreholes: Boreholes | None = None
    """In 3-D, all holes of the layer, also those that have no result."""

    @property
    def depth_text(self) -> str:
        """In plan, such as `0 to 0.5 m, each hole's maximum`. Otherwise it is empty."""
        return self.interval.text if self.interval else ""

    @cached_property
    def primary(self) -> Samples:
        """The samples of the mapped variable alone."""
        return self.samples.variable(0)

    @cached_property
    def drift_samples(self) -> Samples:
        """The samples, with the rasters' values only if those are an external drift."""
        return (
            replace(self.samples, covariates=np.empty((len(self.samples), 0)))
            if self.collocated
            else self.samples
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.samples.notes

    @cached_property
    def skewed(self) -> bool:
        """Whether a small chance of a huge value rules the mean, so that maps show the median."""
        samples = self.as_reported
        values, below = samples.values, samples.censoring == BELOW
        if self.categories or values.min() < 0:
            return False
        return bool(
            values.std() > 1.5 * values.mean()
            or values.max() > 20 * np.median(values)
            or below.mean() > 0.5
        )

    @property
    def measure(self) -> str:
        """What is measured above a threshold."""
        return "area" if self.samples.dimension == 2 else "volume"

    @property
    def measure_unit(self) -> str:
        return ("m" if self.frame.metres_per_unit else "map units") + "²³"[
            self.samples.dimension - 2
        ]

    @property
    def in_metres(self) -> float:
        """What turns an area or a volume in the frame's unit into m² or m³."""
        return (self.frame.metres_per_unit or 1.0) ** self.samples.dimension

    def named(self, note: Note) -> str:
        """A note's text, with the samples' own names in place of the ids that it lists."""
        names = [self.labels.get(key, f"id {key}") for key in note.ids[:5]] + [""] * (
            len(note.ids) - 5
        )
        ids = f"(id {listed(note.ids)})"
        return note.text.replace(ids, f"({listed(names)})") if self.labels else note.text

    def covariates_at(self, points: np.ndarray) -> np.ndarray | None:
        return self.covariates(points) if self.covariates else None

    def drifts_at(self, points: np.ndarray) -> np.ndarray | None:
        """The rasters' values, as `drift_samples` has them."""
        return None if self.collocated else self.covariates_at(points)

    def level_name(self, grid: Grid, level: int, count: int = 1) -> str:
        """Such as `depth 1 to 1.5 m`, for `count` levels from this one down."""
        edges = grid.top - grid.level_height * np.array([level, level + count])
        ends = (f"{round(end, 9):.5g}" for end in sorted(self.as_user_height(edges).tolist()))
        return f"{'depth' if self.downward else 'elevation'} {' to '.join(ends)} {self.frame.unit}"

    def as_user_height(self, up: Any) -> Any:
        """From a height to the user's depth or elevation, and back."""
        return 0.0 - up if self.downward else up
