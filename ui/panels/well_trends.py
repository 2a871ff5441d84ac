"""What the parts of the Wells step share, and the part for trends."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import ClassVar

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...core.messages import Note
from ..plots.verdicts import trend_cells
from ..preview import Preview
from ..text import tr
from ..widgets.buttons import button, plain_label, row
from ..widgets.row_table import RowTable
from .panel import Panel

_ROWS_SHOWN = 5


class Part(QWidget):
    """One subject of a panel, with the `page` that plots it and the `steps` that it needs."""

    title: ClassVar[str]
    page: ClassVar[str]
    steps: ClassVar[tuple[str, ...]]
    extras: ClassVar[tuple[str, ...]] = ()
    """Steps that it shows too, but can do without."""
    over_time: ClassVar[bool] = True

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self.panel, self.session = panel, panel.session
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(4)
        self.groups: list[QWidget] = []
        """Its folded groups, which come after the panel's notes."""

    def opened(self) -> None:
        """Called when the user turns to it."""

    def notes(self) -> Iterable[Note]:
        for step in self.steps:
            yield from getattr(self.session.value(step), "notes", ())

    def preview(self, usual: Preview | None) -> Preview | None:
        return usual

    def refresh(self) -> None:
        raise NotImplementedError


def short_table(headings: dict[str, str]) -> RowTable:
    """One that shows a few rows, and scrolls."""
    table = RowTable(headings)
    table.setFixedHeight((_ROWS_SHOWN + 1) * table.verticalHeader().defaultSectionSize() + 4)
    return table


class TrendPart(Part):
    title, page, steps = "Trends", "series", ("well_trends",)
    extras = ("well_band",)

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self.summary = plain_label(tr("Click a well on the map, or in the table, to plot it."))
        self.add_trends = button(
            tr("Add trends"),
            tr("Add a layer with each well's statistics, and a symbol for its verdict."),
            partial(self.session.host.run, "trends", ["OUTPUT"]),
        )
        self.table = short_table(
            {
                tr("Well"): tr("Click a well here or on the map, to plot its series."),
                tr("Results"): tr("How many days have a result."),
                "S": tr("The Mann-Kendall statistic: the pairs that rise, less those that fall."),
                "%": tr("The confidence in a trend, in per cent."),
                tr("Slope"): tr("Sen's slope, in the data's units for each year."),
                tr("Trend"): tr("Clear above 95 % confidence, and probable from 90 %."),
            }
        )
        self.table.chosen.connect(self._choose)
        top = row(self.summary, self.add_trends)
        top.setStretch(0, 1)
        self.column.addLayout(top)
        self.column.addWidget(self.table)

    def _choose(self, line: int) -> None:
        if found := self.session.value("well_trends"):
            self.session.set(shown_well=found.trends[line].series.name)
            self.panel.plot_wanted.emit(self.page)

    def refresh(self) -> None:
        found = self.session.value("well_trends")
        self.add_trends.setEnabled(found is not None)
        self.summary.setText(found.summary if found else "")
        trends = found.trends if found else ()
        shown = trends.index(found.of(self.session.state.wells.shown_well)) if found else -1
        self.table.show_rows([trend_cells(trend) for trend in trends], shown)
