"""The Wells step, for monitoring wells: their trends, the plume through time, and water levels."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.PyQt.QtWidgets import QTabBar

from ...core.messages import Note
from ...core.workflow.graph import upstream
from ..following import Follower
from ..pages.wells import has_dates, has_levels, maps_levels
from ..preview import Preview
from ..session import Session
from ..text import tr
from .panel import Panel
from .well_levels import LevelPart
from .well_plume import PlumePart
from .well_trends import Part, TrendPart


class WellsPanel(Panel):
    """It shows one of its `parts` at a time, and runs only that one's steps."""

    title = "Wells"

    @classmethod
    def applies(cls, session: Session) -> bool:
        return has_dates(session) or has_levels(session)

    def build(self) -> None:
        self.tabs = self.add(QTabBar())
        self.tabs.setDrawBase(False)
        self.tabs.setAccessibleName(tr("Subject"))
        self.add(self.form("threshold", "start_date"))
        first = self.column.count()
        self.add(self.note_list)
        self.parts: list[Part] = [kind(self) for kind in (TrendPart, PlumePart, LevelPart)]
        for part in self.parts:
            self.column.insertWidget(first, part)
            self.tabs.addTab(tr(part.title))
        self._for_levels = False
        self.tabs.currentChanged.connect(self._part_changed)
        self._follower = Follower(self.session, self, lambda: self.part.steps + self.part.extras)

    @property
    def part(self) -> Part:
        return self.parts[self.tabs.currentIndex()]

    def _part_changed(self) -> None:
        if self.isVisible():
            self.part.opened()
            self.plot_wanted.emit(self.plot())
        self._follower.ask()

    def plot(self) -> str:
        self._follow_field()
        return self.part.page

    def _follow_field(self) -> None:
        """A field of levels opens on the water levels, and any other on the trends."""
        for_levels = maps_levels(self.session) or not has_dates(self.session)
        if for_levels != self._for_levels:
            self._for_levels = for_levels
            self.tabs.setCurrentIndex(len(self.parts) - 1 if for_levels else 0)

    def notes(self) -> Iterable[Note]:
        yield from self.session.problems(*upstream(*self.part.steps))
        yield from self.part.notes()

    def preview(self) -> Preview | None:
        return self.part.preview(super().preview())

    def show_results(self) -> None:
        self._follow_field()
        self.tabs.setVisible(has_dates(self.session))
        for part in self.parts:
            for widget in (part, *part.groups):
                widget.setVisible(part is self.part)
        self.part.refresh()

    def refresh(self) -> None:
        super().refresh()
        self.reveal(self.part.over_time, "threshold", "start_date")
