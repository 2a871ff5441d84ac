"""The dock: layer and field, the plot, the steps, and the button that makes the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QEvent, QSize, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy, QSplitter, QTabWidget, QVBoxLayout, QWidget

from ..core.workflow.graph import upstream
from .pages.wells import maps_levels
from .panels.categories import CategoriesPanel
from .panels.data import DataPanel
from .panels.decide import DecidePanel
from .panels.map import MapPanel, map_call
from .panels.panel import Panel
from .panels.screen import ScreenPanel
from .panels.validate import ValidatePanel
from .panels.variogram import VariogramPanel
from .panels.wells import WellsPanel
from .plot_area import PlotArea
from .session import Session
from .text import tr
from .widgets.buttons import button, icon_button, row
from .widgets.controls import Control
from .widgets.level_slider import LevelSlider
from .widgets.round_slider import RoundSlider
from .widgets.undo import takes_undo_key
from .widgets.welcome import Welcome
from .windows.variography import VariographyWindow

PANELS: tuple[type[Panel], ...] = (
    ScreenPanel,
    DataPanel,
    VariogramPanel,
    CategoriesPanel,
    ValidatePanel,
    MapPanel,
    DecidePanel,
    WellsPanel,
)
_MANY_ANALYTES = 4


class Dock(QgsDockWidget):
    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__("Sillmark", parent)
        self.setObjectName("SillmarkDock")
        self.session = session
        self._shows_levels = False
        self.layer = Control(session, "input", self.pick_layer)
        self.field = Control(session, "field", self.pick_field)
        self.plots = PlotArea(session)
        self.enlarge = icon_button(
            "/mActionZoomFullExtent.svg",
            tr("Open a large window, with the variogram map and four directions."),
            lambda: VariographyWindow.open(session, self),
        )
        self.welcome = Welcome()
        self.undo = icon_button("/mActionUndo.svg", tr("Undo (Ctrl+Z)"), session.undo)
        self.redo = icon_button("/mActionRedo.svg", tr("Redo (Ctrl+Shift+Z)"), session.redo)
        manual = icon_button(
            "/mActionHelpContents.svg", tr("Open the manual."), session.host.open_manual
        )
        self.status = QLabel()
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.make_map = button(
            tr("Make map"),
            tr("Write the map and its uncertainty as rasters, and add them to the map."),
            self._make_map,
        )
        self.make_map.setIcon(QgsApplication.getThemeIcon("/mActionAddRasterLayer.svg"))
        self._warning = QgsApplication.getThemeIcon("/mIconWarning.svg")

        self.steps = QTabWidget()
        self.steps.setDocumentMode(True)
        self.steps.setIconSize(QSize(12, 12))
        self.panels = {kind.title: kind(session) for kind in PANELS}
        for title, panel in self.panels.items():
            self.steps.addTab(panel, tr(title))
            panel.plot_wanted.connect(self.plots.choose)
        self.steps.setCurrentWidget(self.panels["Variogram"])
        self.steps.currentChanged.connect(self._step_changed)

        self._share = 0.5
        splitter = self._splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.plots)
        splitter.addWidget(self.steps)
        splitter.setChildrenCollapsible(False)
        splitter.setSizes([1000, 1000])
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(3, 2, 3, 3)
        column.setSpacing(3)
        self._about_a_layer = self.field.widget, self.plots.chooser, self.enlarge, self.plots.export
        column.addLayout(row(self.layer.widget, *self._about_a_layer))
        column.addWidget(splitter, 1)
        column.addWidget(self.welcome, 1)
        footer = row(self.undo, self.redo, manual, self.status, self.make_map)
        footer.setStretchFactor(self.status, 1)
        self.levels = LevelSlider(session)
        column.addWidget(self.levels)
        self.rounds = RoundSlider(session)
        column.addWidget(self.rounds)
        column.addLayout(footer)
        self.setWidget(content)
        session.preview = lambda: self.panel.preview()
        session.changed.connect(self.refresh)
        self.refresh()

    def _make_map(self) -> None:
        if self.panel is self.panels["Decide"]:  # whose preview would hide the new map
            self.steps.setCurrentWidget(self.panels["Map"])
        self.session.host.run(*map_call(self.session))

    def pick_layer(
        self, layer_id: str, field: str = "", screen: bool = True, **changes: Any
    ) -> None:
        """Keep the field if the new layer has it too. A layer that is new to the dock gets the
        settings that suit it. If it has many analytes, it opens on the `screen`ing table."""
        session, host = self.session, self.session.host
        field, is_new = field or session.state.data.field, not session.state.was_picked(layer_id)
        if is_new:
            changes = host.opening_settings(layer_id) | changes
        screen = screen and is_new and host.glance(layer_id).plain >= _MANY_ANALYTES
        known = field in host.fields(layer_id) and not screen
        session.pick(layer_id, field if known else "", screen, **changes)
        if screen:
            self.steps.setCurrentWidget(self.panels["Screen"])
            self._step_changed()

    def pick_field(self, field: str) -> None:
        self.session.pick(self.session.state.layer.input, field)

    @property
    def panel(self) -> Panel:
        """The step that is open."""
        return self.steps.currentWidget()

    def _step_changed(self) -> None:
        if self.panel.share != self._share:
            self._share = self.panel.share
            self._splitter.setSizes([round(2000 * (1 - self._share)), round(2000 * self._share)])
        self.plots.choose(self.panel.plot())
        self.session.demand(self, self.panel.steps)

    def _offer_steps(self) -> None:
        """Only those that suit the data. If the open one goes, the one after Data opens."""
        steps, opened = self.steps, self.panel
        offered = [panel for panel in self.panels.values() if panel.applies(self.session)]
        present = [steps.widget(index) for index in range(steps.count())]
        if offered != present and not steps.signalsBlocked():  # hiding a step may refresh the dock
            after_data = offered[offered.index(self.panels["Data"]) + 1]
            steps.blockSignals(True)
            steps.setCurrentWidget(opened if opened in offered else offered[0])
            for panel in set(present) - set(offered):
                steps.removeTab(steps.indexOf(panel))
            for index, panel in enumerate(offered):
                if panel not in present:
                    steps.insertTab(index, panel, tr(panel.title))
            steps.setCurrentWidget(opened if opened in offered else after_data)
            steps.blockSignals(False)
            self.plots.refresh()
            self._step_changed()

    def _open_on_levels(self) -> None:
        """A field of water levels opens on the step that maps them."""
        wells = self.panels["Wells"]
        levels = maps_levels(self.session) and self.steps.indexOf(wells) >= 0
        if levels != self._shows_levels and not self.steps.signalsBlocked():
            self._shows_levels = levels
            if levels:
                self.steps.setCurrentWidget(wells)

    def refresh(self) -> None:
        session = self.session
        self._offer_steps()
        self._open_on_levels()
        self.plots.refresh()
        self.panel.refresh()
        self.status.setText(f"{session.doing}…" if session.doing else session.host.activity())
        self.rounds.refresh()
        if session.dragging:
            return
        self.levels.refresh()
        self.layer.refresh()
        self._welcome(not session.state.layer.input)
        self.field.refresh()
        self.undo.setEnabled(bool(session.history.past))
        self.redo.setEnabled(bool(session.history.future))
        self.make_map.setEnabled(
            session.site is not None
            and not session.problems(*upstream("area", "used_model", "category_fit"))
        )
        for index in range(self.steps.count()):
            warned = any(note.warning for note in self.steps.widget(index).notes())
            if warned == self.steps.tabIcon(index).isNull():
                self.steps.setTabIcon(index, self._warning if warned else QIcon())

    def _welcome(self, empty: bool) -> None:
        """With no layer there is nothing to set, so the dock offers ways to get one."""
        self.welcome.refresh(self.layer.widget.count() > 1)
        if empty == self.welcome.isHidden() or empty != self._splitter.isHidden():
            self.welcome.setVisible(empty)
            for widget in (*self._about_a_layer, self.make_map, self._splitter):
                widget.setVisible(not empty)

    def event(self, event: QEvent) -> bool:
        return takes_undo_key(self, event) or super().event(event)
