"""The variogram cloud, linked to the map."""

from __future__ import annotations

from collections import Counter

from qgis.PyQt.QtWidgets import QSpinBox, QVBoxLayout, QWidget

from ..plots.cloud import CloudPlot
from ..session import Session
from ..text import tr
from ..widgets.buttons import button, plain_label, row
from ..widgets.controls import Control, tip
from .page import Page


class CloudPage(Page):
    title = "Cloud"
    steps = ("cloud",)

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = CloudPlot()
        self.plot.picked.connect(lambda pairs: session.highlight(map(tuple, pairs)))
        self.plots = [self.plot]
        self.lag = QSpinBox()
        self.lag.setPrefix(tr("Lag") + " ")
        self.lag.setMinimum(1)
        self.lag.setToolTip(tip(tr("The lag whose pairs the scatter plot shows.")))
        self.lag.valueChanged.connect(lambda: self.refresh())
        self.along = Control(session, "cloud_along")
        self.hint = plain_label()
        self.hint.setWordWrap(False)
        self.leave_out = button(
            "",
            tr("Leave out the sample that is in most of the picked pairs. Undo puts it back."),
            lambda: session.exclude([self._suspect]),
        )
        self._suspect = 0
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.plot, 1)
        layout.addLayout(row(self.hint, self.leave_out, None, self.along.widget, self.lag))

    @classmethod
    def applies(cls, session: Session) -> bool:
        return super().applies(session) and not session.in_time

    def refresh(self) -> bool:
        session = self.session
        samples, cloud, pairs = session.samples, session.value("cloud"), session.value("pairs")
        if not (samples and cloud and pairs):
            return False
        self.along.refresh()
        self.lag.setMaximum(pairs.lags.count)
        picked, width = session.highlighted, pairs.lags.width
        lag = (self.lag.value() - 1) * width, self.lag.value() * width
        if self.is_new(cloud, lag, picked):
            self.plot.show_cloud(cloud, lag, picked, self.scale, samples.distance_unit)
        self.leave_out.setVisible(bool(picked))
        self.hint.setText(tr("Drag a box to see pairs on the map."))
        if picked:
            suspect, count = Counter(sample for pair in picked for sample in pair).most_common(1)[0]
            self._suspect = int(samples.ids[suspect])
            self.hint.setText(tr("In {} of {}:").format(count, len(picked)))
            self.leave_out.setText(tr("Leave out id {}").format(self._suspect))
        return True
