"""The top of the dock: one of the views, or in its place a sentence on why there is none yet."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QFrame, QStackedLayout, QWidget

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
from .widgets.buttons import plain_label
from .widgets.controls import tip
from .widgets.export_button import export_button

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
        self.export = export_button(self, lambda: self.view.plots, session.host)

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
