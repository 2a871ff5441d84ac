"""What the dock needs from the program around it. `plugin` supplies it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable, Protocol

import numpy as np

from ..core.kriging.mapping import Area
from ..core.progress import Progress
from ..core.samples.samples import Samples
from .state.data import DataSettings
from .state.mapping import AreaSettings


@dataclass(frozen=True, eq=False)
class Site:
    """Samples, the CRS that their coordinates are in, and the places of those left out by hand.

    `as_reported` has the non-detects as bounds, whichever rule the samples follow. The CRS's unit
    is `metres_per_unit` long, if that is known.
    """

    samples: Samples
    as_reported: Samples
    crs: Any
    metres_per_unit: float | None
    excluded: np.ndarray


class Host(Protocol):
    """Each reader is made on the GUI thread, where layers may be touched, and runs on another."""

    def site_reader(
        self, data: DataSettings, like: Site | None = None
    ) -> Callable[[Progress], Site]:
        """Reads samples, in the CRS of another site if that is given."""

    def area_reader(self, site: Site, settings: AreaSettings) -> Callable[[Progress], Area]:
        """Reads the boundary and lays out the grid."""

    def run(self, algorithm: str, outputs: Sequence[str]) -> None:
        """Run an algorithm on the current state as a task, and add its outputs to the map."""

    def command(self, algorithm: str, outputs: Sequence[str]) -> str:
        """The `qgis_process` command that does the same as `run`."""

    def activity(self) -> str:
        """What `run` is busy with, or nothing."""

    def extent_box(self) -> Any:
        """An `ExtentBox` that can draw on the map."""

    def open_manual(self) -> None:
        """Show the manual."""

    def selection(self) -> list[int]:
        """The ids that are selected in the samples' layer."""

    def select(self, ids: Sequence[int]) -> None:
        """Point out these features of the samples' layer."""

    def tell(self, text: str, warning: bool = False) -> None:
        """Show one sentence in the message bar."""
