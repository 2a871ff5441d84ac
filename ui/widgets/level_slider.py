"""In 3-D, the slider that steps through the levels on the map."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QSlider, QWidget

from ..session import Session
from ..text import tr
from .buttons import row
from .controls import tip


class LevelSlider(QWidget):
    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setToolTip(tip(tr("The level that the map shows, from the top down.")))
        self.slider.setAccessibleName(tr("Level"))
        self.slider.valueChanged.connect(session.show_level)
        self.name = QLabel()
        self.name.setMinimumWidth(self.fontMetrics().horizontalAdvance("elevation 0000 to 0000 m"))
        self.setLayout(row(QLabel(tr("Level")), self.slider, self.name))

    def refresh(self) -> None:
        session = self.session
        site, area = session.site, session.value("area")
        self.setVisible(session.three_d)
        self.setEnabled(bool(site and area))
        if site and area and area.grid.levels:
            self.slider.setMaximum(area.grid.levels - 1)
            self.name.setText(site.level_name(area.grid, self.slider.value()))
