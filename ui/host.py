"""What the dock needs from the program around it. `plugin` supplies it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from ..core.messages import Note
from ..core.screening.limits import Limits


class Glance(NamedTuple):
    """How many fields of a layer may hold analytes, and how many plainly do. It is `bare` if it
    has no heights, and no field but one of values, an id and the coordinates."""

    possible: int = 0
    plain: int = 0
    bare: bool = False


class Host(Protocol):
    def open(self, name: str) -> Any:
        """What the setting of this name refers to, as the steps take it.

        It is the same object until that setting or its layer changes.
        """

    def fields(self, layer: str) -> list[str]:
        """The names of the fields of the layer with this id."""

    def glance(self, layer: str) -> Glance:
        """What the first few features of the layer with this id tell."""

    def opening_settings(self, layer: str) -> dict[str, Any]:
        """The settings that suit a layer which is picked for the first time."""

    def read_limits(self, path: str) -> Limits:
        """From a file of text or a workbook."""

    def findings(self, algorithm: str) -> Sequence[Note]:
        """The notes of its last run, if that was made from the present settings and data."""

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
