"""Everything that a report tells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...core.messages import Note
from ...core.model.model import Model
from ...core.workflow.site import Site
from ...core.workflow.state import State
from ...core.workflow.steps.mapping import Map


@dataclass(frozen=True, eq=False)
class Findings:
    """`found[name]` is the result of a step, or None if it does not apply."""

    layer: str
    state: State
    steps: Mapping[str, Any]
    map: Map
    notes: tuple[Note, ...] = ()
    command: str = ""
    pictures: Mapping[str, Any] = field(default_factory=dict)
    """The maps by name, each with its caption."""

    def __getitem__(self, step: str) -> Any:
        return self.steps[step]

    @property
    def site(self) -> Site:
        return self["site"]

    @property
    def model(self) -> Model:
        return self["predictor"].model
