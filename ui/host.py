"""What the dock needs from the program around it. `plugin` supplies it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable, Protocol

import numpy as np

from ..core.categories.samples import CategorySamples
from ..core.kriging.kriging import Kriging
from ..core.kriging.mapping import Area
from ..core.messages import Note, listed
from ..core.model.model import Model
from ..core.progress import Progress
from ..core.samples.grid import Grid
from ..core.samples.samples import Samples
from ..core.workflow.settings.mapping import AreaSettings
from ..core.workflow.state import Source
from .text import tr


@dataclass(frozen=True, eq=False)
class Site:
    """Samples, the CRS that their coordinates are in, and the places of those left out by hand.

    `as_reported` has the non-detects as bounds, whichever rule the samples follow. The CRS's unit
    is `metres_per_unit` long, if that is known. In 3-D the third coordinate is always up, but the
    user thinks in depths if `downward`. `covariates` gives any rasters' values at points.
    """

    samples: Samples
    as_reported: Samples
    crs: Any
    metres_per_unit: float | None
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

    def drift_model(self, model: Model) -> Model:
        """The model under which the rasters, as an external drift, do what the user chose."""
        if not self.collocated:
            return model
        return Kriging(self.samples, model, collocated=True).system_model

    def named(self, note: Note) -> str:
        """A note's text, with the samples' own names in place of the ids that it lists."""
        names = [self.labels.get(key, f"id {key}") for key in note.ids[:5]] + [""] * (
            len(note.ids) - 5
        )
        ids = f"(id {listed(note.ids)})"
        return note.text.replace(ids, f"({listed(names)})") if self.labels else note.text

    def covariates_at(self, points: np.ndarray) -> np.ndarray | None:
        return self.covariates(points) if self.covariates else None

    def level_name(self, grid: Grid, level: int, count: int = 1) -> str:
        """Such as `depth 1 to 1.5 m`, for `count` levels from this one down."""
        edges = grid.top - grid.level_height * np.array([level, level + count])
        ends = (f"{round(end, 9):.5g}" for end in sorted(self.as_user_height(edges).tolist()))
        words = tr("depth {} to {} {}") if self.downward else tr("elevation {} to {} {}")
        return words.format(*ends, self.samples.distance_unit)

    def as_user_height(self, up: Any) -> Any:
        """From a height to the user's depth or elevation, and back."""
        return 0.0 - up if self.downward else up


class Host(Protocol):
    """Each reader is made on the GUI thread, where layers may be touched, and runs on another."""

    def site_reader(self, source: Source, like: Site | None = None) -> Callable[[Progress], Site]:
        """Reads samples, in the CRS of another site if that is given."""

    def area_reader(self, site: Site, settings: AreaSettings) -> Callable[[Progress], Area]:
        """Reads the boundary and lays out the grid."""

    def ground_reader(
        self, site: Site, settings: AreaSettings, exclusions: str
    ) -> Callable[[Progress], Any]:
        """Reads the `Ground` on which new samples may be taken."""

    def run(self, algorithm: str, outputs: Sequence[str]) -> None:
        """Run an algorithm on the current state as a task, and add its outputs to the map."""

    def command(self, algorithm: str, outputs: Sequence[str]) -> str:
        """The `qgis_process` command that does the same as `run`."""

    def activity(self) -> str:
        """What `run` is busy with, or nothing."""

    def extent_box(self) -> Any:
        """An `ExtentBox` that can draw on the map."""

    def draw_section(self) -> None:
        """Let the user draw the section's line on the map."""

    def show_level(self, height: float) -> None:
        """Turn our 3-D layers in the project to the level at this height."""

    def open_manual(self) -> None:
        """Show the manual."""

    def selection(self) -> list[int]:
        """The ids that are selected in the samples' layer."""

    def select(self, ids: Sequence[int]) -> None:
        """Point out these features of the samples' layer."""

    def tell(self, text: str, warning: bool = False) -> None:
        """Show one sentence in the message bar."""
