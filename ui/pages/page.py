"""A page shows one kind of plot, from the session."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.PyQt.QtWidgets import QWidget

from ...core.samples.transforms import scale_label
from ..plots.base import Plot
from ..session import Session
from ..text import tr


class Page(QWidget):
    """`steps` are those that it draws from: their errors are shown in its place. It can do
    without its `extras`, and adds them once they are there."""

    title: ClassVar[str]
    steps: ClassVar[tuple[str, ...]] = ()
    extras: ClassVar[tuple[str, ...]] = ()
    listed: ClassVar[bool] = True
    """If not, the dock lists it only once its own button has been pressed."""

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.plots: list[Plot] = []
        self._drawn: Any = None

    @classmethod
    def applies(cls, session: Session) -> bool:
        """Whether it is offered for these data."""
        return not session.categorical

    def refresh(self) -> bool:
        """Draw the present state. False if what it needs is not there yet."""
        raise NotImplementedError

    def empty_text(self) -> str:
        """What to say if nothing is under way, and still there is nothing to draw."""
        return tr("There is no model yet. Press Automatic in the Variogram step.")

    def is_new(self, *inputs: Any) -> bool:
        """Whether these differ from what was last drawn, or the theme does."""
        before, self._drawn = self._drawn, (*inputs, self.plots[0].ink)
        return before != self._drawn

    @property
    def scale(self) -> str:
        """What the variogram is of, such as `ln zinc residuals`."""
        model, name = self.session.model, self.session.state.data.field
        label = scale_label(model.transform, name) if model else name
        return tr("{} residuals").format(label) if model and model.trend == "linear" else label
