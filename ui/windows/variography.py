"""The large window: the variogram map and the model's table, beside four directions."""

from __future__ import annotations

from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtWidgets import QSplitter, QTabBar, QVBoxLayout, QWidget

from ..pages.page import Page
from ..pages.variogram import AllDirectionsPage, EllipsoidPage, FourDirectionsPage, SurfacePage
from ..panels.variogram import VariogramPanel
from ..plot_area import PAGES, PlotArea
from ..widgets.buttons import row
from ..widgets.undo import takes_undo_key
from .window import Window

_VIEWS = ("indicators", "cross", "cloud", "spectrum", "micro_scale", "histogram", "validation")
_PAGES: dict[str, type[Page]] = {
    "variogram": FourDirectionsPage,
    "together": AllDirectionsPage,
    **{name: PAGES[name] for name in _VIEWS},
}
_SHAPES: dict[str, type[Page]] = {"surface": SurfacePage, "ellipsoid": EllipsoidPage}


class VariographyWindow(Window):
    title = "Variography"
    size_in_lines = (84, 46)
    live = True

    def build(self) -> None:
        session = self.session
        self.setWindowFlags(Qt.WindowType.Window)  # which, unlike a dialog, can be maximised
        self.shape, self.plots = PlotArea(session, _SHAPES), PlotArea(session, _PAGES)
        self.plots.unlisted.clear()
        self.panel = VariogramPanel(session)
        self.panel.plot_wanted.connect(self.plots.choose)
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.setDrawBase(False)
        self.tabs.currentChanged.connect(self.plots.chooser.setCurrentIndex)
        for unseen in (self.shape.chooser, self.shape.export, self.plots.chooser):
            unseen.setParent(self)
            unseen.hide()

        self._left = QSplitter(Qt.Orientation.Vertical)
        self._left.addWidget(self.shape)
        self._left.addWidget(self.panel)
        self._left.setSizes([5500, 4500])
        right = QWidget()
        column = QVBoxLayout(right)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row(self.tabs, None, self.plots.export))
        column.addWidget(self.plots, 1)
        halves = QSplitter()
        halves.addWidget(self._left)
        halves.addWidget(right)
        halves.setSizes([3900, 6100])
        self.column.setContentsMargins(4, 4, 4, 4)
        self.column.addWidget(halves)

    def refresh(self) -> None:
        session = self.session
        self._left.setVisible(self.panel.applies(session))
        self.shape.setVisible(any(kind.applies(session) for kind in _SHAPES.values()))
        for part in (self.shape, self.panel, self.plots):
            if part.isVisibleTo(self):
                part.refresh()
        self._show_tabs()

    def _show_tabs(self) -> None:
        tabs, chooser = self.tabs, self.plots.chooser
        titles = [chooser.itemText(index) for index in range(chooser.count())]
        tabs.blockSignals(True)
        if titles != [tabs.tabText(index) for index in range(tabs.count())]:
            while tabs.count():
                tabs.removeTab(0)
            for title in titles:
                tabs.addTab(title)
        tabs.setCurrentIndex(chooser.currentIndex())
        tabs.blockSignals(False)

    def event(self, event: QEvent) -> bool:
        return takes_undo_key(self, event) or super().event(event)
