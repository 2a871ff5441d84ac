"""A site: its samples as they were read, with all that the later steps need to know of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ..categories.samples import CategorySamples
from ..kriging.mapping import Area
from ..messages import Note, listed
from ..samples.dates import Rounds, date_text
from ..samples.grid import Grid
from ..samples.samples import BELOW, Samples
from .ground import Boreholes
from .interval import DepthInterval
from .settings.time import TimeSettings
from .sources import Frame

_NOISE = 0.01
"""Results this little below zero, as a share of the highest, are noise, as in counts of decay."""
NO_FORECAST = (
    "Kriging does not forecast, but drifts back to the site's mean:"
    " choose a date within the record."
)


NO_CRS = Note("no-crs", "The layer has no CRS, so its unit is taken as the metre.")


@dataclass(frozen=True, eq=False)
class Site:
    """Samples, the frame that their coordinates are in, and the places of those left out by hand.

    `as_reported` has the non-detects as censored values, whichever rule the samples follow. In 3-D
    the third coordinate is always up, but the user thinks in depths if `downward`. `covariates`
    gives any rasters' values at points.

    With time, a site is either `whole`, with all its `rounds`, or it is seen `on` one `day`. Its
    samples are then those of the nearest round, in 2-D, for all that is drawn or counted on the
    map. The model always takes those of the whole.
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
    rounds: Rounds | None = None
    day: float | None = None
    time: TimeSettings = field(default_factory=TimeSettings)
    """How other layers are to be read: their dates, and the aquifer that was kept."""
    _whole: Site | None = field(default=None, repr=False)

    @property
    def whole(self) -> Site:
        """With the samples of all rounds. Without time, it is this very site."""
        return self._whole or self

    @property
    def date_text(self) -> str:
        """The day that is mapped, such as `2024-03-15`. Without time it is empty."""
        return "" if self.day is None else date_text(self.day)

    def on(self, day: float) -> Site:
        """The site on a day, with each well's sample from the nearest round."""
        whole, rounds = self.whole, self.rounds
        if rounds is None:
            return self
        number = int(rounds.of(day))
        notes = whole.notes + tuple(_about_day(day, rounds, number))

        def in_round(samples: Samples) -> Samples:
            days = samples.coordinates[:, 2]
            away = np.abs(rounds.of(days) - number)
            rows = np.flatnonzero(away == away.min())
            rows = rows[np.argsort(np.abs(days[rows] - day), kind="stable")]
            plan = samples.take(rows).in_plan()
            first = np.unique(plan.places, return_index=True)[1]
            return replace(
                plan.take(first[np.argsort(rows[first])]), notes=notes, drawn_from=samples
            )

        return replace(
            whole,
            samples=in_round(whole.primary),
            as_reported=in_round(whole.as_reported),
            highest=in_round(whole.highest) if whole.highest else None,
            excluded=whole.excluded[rounds.of(whole.excluded[:, 2]) == number, :2],
            day=day,
            _whole=whole,
        )

    @cached_property
    def outline(self) -> Samples:
        """The samples that say where the site is: with time, one for each well of any round."""
        if self._whole:
            return self._whole.outline
        if self.rounds is None:
            return self.primary
        plan = self.primary.in_plan()
        return plan.take(np.sort(np.unique(plan.places, return_index=True)[1]))

    def placed(self, points: np.ndarray) -> np.ndarray:
        """Points on the map, with the day as their third coordinate if the model needs one."""
        if self.day is None or np.ndim(points) != 2 or np.shape(points)[1] == 3:
            return points
        return np.column_stack([points, np.full(len(points), self.day)])

    @property
    def dimension(self) -> int:
        """Of the map: 3 with depth, and otherwise 2."""
        return 2 if self.rounds else self.samples.dimension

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
        """Whether rare, huge values dominate the mean. Maps then show the median."""
        samples = self.whole.as_reported
        values, below = samples.values, samples.censoring == BELOW
        if self.categories or values.min() < -_NOISE * values.max():
            return False
        # A few samples understate the spread of a lognormal, which their logarithms still show.
        lognormal_spread = np.log(values).var() if values.min() > 0 else 0.0
        return bool(
            values.std() > 1.5 * values.mean()
            or lognormal_spread > np.log1p(1.5**2)
            or values.max() > 20 * np.median(values)
            or below.mean() > 0.5
        )

    @property
    def measure(self) -> str:
        """What is measured above a threshold."""
        return "area" if self.dimension == 2 else "volume"

    @property
    def measure_unit(self) -> str:
        return ("m" if self.frame.metres_per_unit else "map units") + "²³"[self.dimension - 2]

    @property
    def in_metres(self) -> float:
        """What turns an area or a volume in the frame's unit into m² or m³."""
        return (self.frame.metres_per_unit or 1.0) ** self.dimension

    def cell_sizes(self, area: Area) -> np.ndarray:
        """For each mapped cell, the m² or m³ of it that lie within the site."""
        mask, shares = area.mask(), area.cell_shares()
        return area.grid.cell_measure * self.in_metres * (mask if shares is None else shares)[mask]

    def named(self, note: Note) -> str:
        """A note's text, with the samples' own names in place of the ids that it lists."""
        names = [self.labels.get(key, f"id {key}") for key in note.ids[:5]]
        names += [""] * (len(note.ids) - 5)  # these are only counted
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


def _about_day(day: float, rounds: Rounds, number: int) -> Iterator[Note]:
    if not rounds.first[0] <= day <= rounds.last[-1]:
        side, end = (
            ("after the last", rounds.last[-1])
            if day > rounds.last[-1]
            else ("before the first", rounds.first[0])
        )
        text = (
            f"{date_text(day)} is {side} sample, which was taken on {date_text(end)}. {NO_FORECAST}"
        )
        yield Note("beyond-rounds", text)
    elif not rounds.first[number] <= day <= rounds.last[number]:
        text = (
            f"No round was sampled on {date_text(day)}. The results that are shown are from the"
            f" nearest round, {date_text(rounds.days[number])}."
        )
        yield Note("between-rounds", text, warning=False)
