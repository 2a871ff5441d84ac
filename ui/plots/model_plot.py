"""A plot whose handles edit a model."""

from __future__ import annotations

from contextlib import suppress
from typing import Callable

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...core.messages import SillmarkError
from ...core.model.model import Model
from .base import Plot


class ModelPlot(Plot):
    """`edited` gives the model that a drag asks for, and whether the drag goes on."""

    edited = pyqtSignal(object, bool)

    headroom: float = 0.0
    """The room above the curves, as a share of their height."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.model: Model | None = None
        self._before_drag: Model | None = None
        self._last_edit: Model | None = None

    @property
    def dragging(self) -> bool:
        return self._before_drag is not None

    def drag(self, change: Callable[[Model], Model], going: bool) -> None:
        """Each step changes the model as it was when the drag began."""
        before = self._before_drag = self._before_drag or self.model
        if before is None:
            return
        with suppress(SillmarkError):  # such as every sill at zero: stay at the last valid model
            self._last_edit = change(before)
        edited = self._last_edit or before
        if not going:
            self._before_drag = self._last_edit = None
        self.edited.emit(edited, going)
