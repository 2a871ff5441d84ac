"""The top of the dock: one of the pages, or in its place a sentence on why there is none yet."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QFrame, QStackedLayout

from ..core.workflow.graph import upstream
from .following import Follower
from .pages.cloud import CloudPage
from .pages.decision import DecisionPage, SimulationCheckPage
from .pages.indicators import IndicatorPage
from .pages.page import Page
from .pages.sampling import GainPage, MicroScalePage, SpectrumPage
from .pages.screening import ScreeningPage
from .pages.section import SectionPage
from .pages.summaries import HistogramPage, ValidationPage
from .pages.variogram import CrossPage, EllipsoidPage, VariogramMapPage, VariogramPage
from .pages.wells import FlowPage, PlumePage, SeriesPage
from .session import Session
from .text import tr
from .widgets.buttons import plain_label
from .widgets.controls import tip
from .widgets.export_button import export_button

PAGES: dict[str, type[Page]] = {
    "variogram": VariogramPage,
    "indicators": IndicatorPage,
    "variogram_map": VariogramMapPage,
    "ellipsoid": EllipsoidPage,
    "cross": CrossPage,
    "cloud": CloudPage,
    "spectrum": SpectrumPage,
    "micro_scale": MicroScalePage,
    "histogram": HistogramPage,
    "validation": ValidationPage,
    "decision": DecisionPage,
    "realizations": SimulationCheckPage,
    "gain": GainPage,
    "section": SectionPage,
    "screening": ScreeningPage,
    "series": SeriesPage,
    "plume": PlumePage,
    "flow": FlowPage,
}


class PlotArea(QFrame):
    """`chooser` and `export` belong to it, but the dock places them."""

    def __init__(self, session: Session, kinds: Mapping[str, type[Page]] = PAGES) -> None:
        super().__init__()
        self._redraw = QTimer(self)
        self._redraw.setSingleShot(True)
        self._redraw.timeout.connect(lambda: session.refresh() if self.isVisible() else None)
        self.session, self._kinds = session, kinds
        self.unlisted = {name for name, kind in kinds.items() if not kind.listed}
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setMinimumHeight(11 * self.fontMetrics().height())
        self._stack = QStackedLayout(self)
        self.message = plain_label()
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(16)
        self._stack.addWidget(self.message)
        self._pages: dict[str, Page] = {}
        self.chooser = QComboBox()
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setToolTip(tip(tr("Choose the plot.")))
        self.chooser.setAccessibleName(tr("Plot"))
        self._offer_pages()
        self._follower = Follower(session, self, self._steps)
        self.chooser.currentIndexChanged.connect(lambda: self._follower.ask())
        self.export = export_button(self, lambda: self.page.plots, session.host)

    def _steps(self) -> tuple[str, ...]:
        kind = self._kinds.get(self.chooser.currentData())
        return (*kind.steps, *kind.extras) if kind else ()

    def _offer_pages(self) -> bool:
        """Only those that suit the data. True if the one on show had to go."""
        box, chosen = self.chooser, self.chooser.currentData()
        names = [name for name, kind in self._kinds.items() if kind.applies(self.session)]
        names = [name for name in names if name not in self.unlisted]
        if names != [box.itemData(index) for index in range(box.count())]:
            box.blockSignals(True)
            box.clear()
            for name in names:
                box.addItem(tr(self._kinds[name].title), name)
            box.setCurrentIndex(max(box.findData(chosen), 0))
            box.blockSignals(False)
        return chosen != box.currentData()

    @property
    def page(self) -> Page:
        """Each is made when it is first chosen."""
        name = self.chooser.currentData()
        if name not in self._pages:
            self._pages[name] = self._kinds[name](self.session)
            self._stack.addWidget(self._pages[name])
        return self._pages[name]

    def choose(self, name: str) -> None:
        if name in self.unlisted:
            self.unlisted.remove(name)
            self._offer_pages()
        self.chooser.setCurrentIndex(max(self.chooser.findData(name), 0))

    def changeEvent(self, event: QEvent) -> None:
        """The plots take their ink from the theme."""
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._redraw.start()
        super().changeEvent(event)

    def refresh(self) -> None:
        if self._offer_pages():
            self._follower.ask()
        session, page = self.session, self.page
        model = ["used_model"] if getattr(page, "needs_model", True) else []
        problems = session.problems(*upstream(*model, *page.steps))
        drawn = not problems and page.refresh()
        self.export.setEnabled(drawn and bool(page.plots))
        if not drawn and not problems and session.dragging:
            return  # the handle must stay under the mouse
        self._stack.setCurrentWidget(page if drawn else self.message)
        if problems:
            self.message.setText(problems[0].text)
        elif model and not session.state.data.field:
            self.message.setText(tr("Pick the field to map."))
        else:
            self.message.setText(f"{session.doing}…" if session.doing else page.empty_text())
