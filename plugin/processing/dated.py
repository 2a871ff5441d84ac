"""What the algorithms share that cannot do without dates."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

from ...core.messages import SillmarkError
from ...core.workflow.settings.options import Option
from .base import Algorithm
from .run import Run


class DatedAlgorithm(Algorithm):
    unused: ClassVar[tuple[str, ...]] = ()
    """Settings that come with a group of its steps', but have no effect on it."""

    @property
    def options(self) -> dict[str, Option]:
        found = {name: own for name, own in super().options.items() if name not in self.unused}
        return found | {"time_field": replace(found["time_field"], main=True)}

    def open(self, run: Run) -> None:
        if not run.state.time.time_field:
            raise SillmarkError("This needs the date of each sample. Give TIME_FIELD.")
