"""A window beside the dock that follows the session."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QDialog, QVBoxLayout, QWidget

from ...core.workflow.graph import upstream
from ..following import Follower
from ..session import Session
from ..text import tr


class Window(QDialog):
    """`steps` are the on-demand steps that run while it is open."""

    title: ClassVar[str]
    steps: ClassVar[tuple[str, ...]] = ()
    size_in_lines: ClassVar[tuple[int, int]] = (48, 28)
    live: ClassVar[bool] = False
    """Whether it follows a drag as it goes."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.session = session
        self.setWindowTitle(f"Sillmark: {tr(self.title)}")
        self.column = QVBoxLayout(self)
        self.build()
        size = QSize(*(lines * self.fontMetrics().height() for lines in self.size_in_lines))
        self.resize(size.boundedTo(parent.screen().availableSize() - QSize(20, 60)))
        self.follower = Follower(session, self, lambda: self.steps, self.refresh, self.live)

    @classmethod
    def open(cls, session: Session, parent: QWidget) -> Any:
        """Show the one window of this kind."""
        window = parent.findChild(cls) or cls(session, parent)
        window.show()
        window.raise_()
        return window

    def build(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        raise NotImplementedError

    def waiting_text(self, step: str) -> str:
        """Why a step has no result yet."""
        problems, doing = self.session.problems(*upstream(step)), self.session.doing
        if problems:
            return problems[0].text
        return f"{doing}…" if doing else tr("Pick a layer and a field in the dock first.")
