"""The top of the dock: one of the views, or in its place a sentence on why there is none yet."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QFrame, QStackedLayout, QWidget

from ..core.messages import SillmarkError
from .plots.export import save_image, save_table
from .session import Session
from .text import tr
from .views.cloud import CloudView
from .views.decision import DecisionView, SimulationCheckView
from .views.indicators import IndicatorView
from .views.sampling import GainView, MicroScaleView, SpectrumView
from .views.section import SectionView
from .views.summaries import HistogramView, ValidationView
from .views.variogram import CrossView, EllipsoidView, VariogramMapView, VariogramView
from .views.view import View
from .widgets.buttons import icon_button, plain_label, with_menu
from .widgets.controls import tip

VIEWS: dict[str, type[View]] = {
    "variogram": VariogramView,
    "indicators": IndicatorView,
    "variogram_map": VariogramMapView,
    "ellipsoid": EllipsoidView,
    "cross": CrossView,
    "cloud": CloudView,
    "spectrum": SpectrumView,
    "micro_scale": MicroScaleView,
    "histogram": HistogramView,
    "validation": ValidationView,
    "decision": DecisionView,
    "realizations": SimulationCheckView,
    "gain": GainView,
    "section": SectionView,
}


class PlotArea(QFrame):
    """`chooser` and `export` belong to it, but the dock places them."""

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setMinimumHeight(11 * self.fontMetrics().height())
        self._stack = QStackedLayout(self)
        self.message = plain_label()
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(16)
        self._stack.addWidget(self.message)
        self._views: dict[str, View] = {}
        self.chooser = QComboBox()
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setToolTip(tip(tr("Choose the plot.")))
        self.chooser.setAccessibleName(tr("Plot"))
        self._offer_views()
        self.chooser.currentIndexChanged.connect(lambda: session.demand(self, self.view.stages))
        self.export = with_menu(
            icon_button("/mActionSaveMapAsImage.svg", tr("Save this plot, or its numbers.")),
            {
                tr("Save as an image…"): lambda: self._ask("PNG (*.png)", ".png", self.save_image),
                tr("Save the numbers as CSV…"): lambda: self._ask(
                    "CSV (*.csv)", ".csv", self.save_numbers
                ),
            },
        )

    def _offer_views(self) -> None:
        """Only those that suit the data."""
        box, names = self.chooser, [name for name, k in VIEWS.items() if k.applies(self.session)]
        if names != [box.itemData(index) for index in range(box.count())]:
            chosen = box.currentData()
            box.blockSignals(True)
            box.clear()
            for name in names:
                box.addItem(tr(VIEWS[name].title), name)
            box.setCurrentIndex(max(box.findData(chosen), 0))
            box.blockSignals(False)

    @property
    def view(self) -> View:
        """Each is made when it is first chosen."""
        name = self.chooser.currentData()
        if name not in self._views:
            self._views[name] = VIEWS[name](self.session)
            self._stack.addWidget(self._views[name])
        return self._views[name]

    def choose(self, name: str) -> None:
        self.chooser.setCurrentIndex(max(self.chooser.findData(name), 0))

    def refresh(self) -> None:
        self._offer_views()
        session, view = self.session, self.view
        problems = session.problems("site", "fit", "completed", *view.stages)
        drawn = not problems and view.refresh()
        self.export.setEnabled(drawn)
        if not drawn and not problems and session.dragging:
            return  # the handle must stay under the mouse
        self._stack.setCurrentWidget(view if drawn else self.message)
        if problems:
            self.message.setText(problems[0].text)
        elif not session.state.data.input:
            self.message.setText(tr("Pick a point layer, and the field to map."))
        elif not session.state.data.field:
            self.message.setText(tr("Pick the field to map."))
        else:
            self.message.setText(f"{session.doing}…" if session.doing else view.empty_text())

    def save_image(self, path: Path) -> None:
        save_image(list(self.view.plots), path)

    def save_numbers(self, path: Path) -> None:
        save_table(self.view.plots[0].table, path)

    def _ask(self, filters: str, ending: str, save: Callable[[Path], None]) -> None:
        name = self.chooser.currentData() + ending
        if path := QFileDialog.getSaveFileName(self, tr("Save the plot"), name, filters)[0]:
            try:
                save(Path(path if path.lower().endswith(ending) else path + ending))
            except SillmarkError as error:
                self.session.host.tell(str(error), warning=True)
