"""The table of all analytes, in the place of a plot."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QVBoxLayout

from ..limits import paste_limits, type_limit
from ..session import Session
from ..text import tr
from ..widgets.screening_table import ScreeningTable
from .page import Page


class ScreeningPage(Page):
    title = "Screening"
    steps = ("screening",)
    needs_model = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = ScreeningTable()
        self.table.chosen.connect(session.pick_analyte)
        self.table.typed.connect(partial(type_limit, session))
        self.table.pasted.connect(partial(paste_limits, session))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.table)

    @classmethod
    def applies(cls, session: Session) -> bool:
        return session.has_analytes

    def refresh(self) -> bool:
        """The table stays for the moment that new limits take, or it would lose the focus."""
        session = self.session
        if screening := session.value("screening"):
            self.table.show_screening(screening, session.state.data.field)
        read = session.value("layer_results")
        return bool(screening or (read and self.table.shows(read.rows.ids)))

    def empty_text(self) -> str:
        return tr("There is nothing to screen.")
