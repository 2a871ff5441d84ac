"""With time, the slider that steps through the sampling rounds on the map."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QSlider, QWidget

from ...core.samples.dates import date_text
from ..session import Session
from ..text import tr
from .buttons import row
from .controls import Control, tip


class RoundSlider(QWidget):
    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setToolTip(tip(tr("The sampling round that the map shows.")))
        self.slider.setAccessibleName(tr("Round"))
        self.slider.valueChanged.connect(self._moved)
        self.slider.sliderReleased.connect(self._moved)
        self.date, self.every = Control(session, "date"), Control(session, "every_round")
        self.date.widget.setFixedWidth(self.fontMetrics().horizontalAdvance("0000-00-00 000"))
        self.setLayout(row(QLabel(tr("Round")), self.slider, self.date.widget, self.every.widget))

    def _moved(self, *_: object) -> None:
        """The last round is left unnamed, so that the map moves on when later results come in."""
        if (survey := self.session.value("survey")) and survey.rounds:
            number = self.slider.value()
            date = date_text(survey.rounds.days[number]) * (number < len(survey.rounds) - 1)
            self.session.set(self.slider.isSliderDown(), date=date)

    def refresh(self) -> None:
        site = self.session.site
        self.setVisible(self.session.in_time)
        self.slider.setEnabled(bool(site and site.rounds))
        self.date.refresh()
        self.every.refresh()
        if site and site.rounds:
            self.date.widget.setPlaceholderText(date_text(site.rounds.days[-1]))
            self.slider.blockSignals(True)
            self.slider.setMaximum(len(site.rounds) - 1)
            self.slider.setValue(int(site.rounds.of(site.day)))
            self.slider.blockSignals(False)
