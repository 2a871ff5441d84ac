"""The plugin as QGIS loads it: a menu, toolbar buttons and the Processing provider."""

from __future__ import annotations

import html
import sys
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..about import ICON, LANGUAGES
from ..processing.provider import Provider
from ..requirements import package_problem

if TYPE_CHECKING:
    from .importer import Importer
    from .wells import WellsOnMap
    from .workbench import Workbench

MENU = "&Sillmark"


class SillmarkPlugin:
    """The dock and its plots are imported only when first opened, so QGIS starts quickly."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.workbench: Workbench | None = None
        self.wells: WellsOnMap | None = None
        self.importer: Importer | None = None
        self.actions: list[QAction] = []
        self._entries: dict[str, Callable[[], Any]] = {}
        self._translator = QTranslator()
        if self._translator.load(QLocale(QgsApplication.locale()), "sillmark", "_", str(LANGUAGES)):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider(lazy=self.iface is not None)  # qgis_process has none
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._entries = {
            "Variogram and kriging": self.open_dock,
            "Import lab results…": self.open_import,
            "Sampling experiment…": self.open_experiment,
            "Open the example": self.open_example,
            "Open the groundwater example": self.open_groundwater_example,
            "Manual": self.open_manual,
        }
        for text, slot in self._entries.items():
            action = QAction(QCoreApplication.translate("Sillmark", text), self.iface.mainWindow())
            action.triggered.connect(lambda checked=False, slot=slot: slot())
            self.iface.addPluginToMenu(MENU, action)
            self.actions.append(action)
        self.actions[0].setIcon(QIcon(str(ICON)))
        self.actions[1].setIcon(QgsApplication.getThemeIcon("/mActionAddDelimitedTextLayer.svg"))
        for action in self.actions[:2]:
            action.setToolTip(f"Sillmark: {action.text()}")
            self.iface.addToolBarIcon(action)

    def unload(self) -> None:
        if self.importer is not None:
            self.importer.close()
            self.importer = None
        if self.wells is not None:
            self.wells.close()
            self.wells = None
        if self.workbench is not None:
            self.workbench.close()
        for action in self.actions:
            self.iface.removePluginMenu(MENU, action)
            self.iface.removeToolBarIcon(action)
            action.setParent(None)
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider, self.workbench, self.actions = None, None, []
        QCoreApplication.removeTranslator(self._translator)
        # QGIS forgets the modules that were imported by name, but not the packages around them.
        package = __name__.partition(".")[0]
        for name in [name for name in sys.modules if name.startswith(f"{package}.")]:
            del sys.modules[name]

    def _can_run(self) -> bool:
        if problem := package_problem():
            text = html.escape(problem, quote=False)
            self.iface.messageBar().pushMessage("Sillmark", text, Qgis.MessageLevel.Critical, 0)
        return not problem

    def open_import(self) -> Importer | None:
        if not self._can_run():
            return None
        if self.importer is None:
            from .importer import Importer

            self.importer = Importer(self.iface, self.open_dock)
        self.importer.show()
        return self.importer

    def open_dock(self) -> Workbench | None:
        if not self._can_run():
            return None
        if self.workbench is None:
            from .wells import WellsOnMap
            from .workbench import Workbench

            self.workbench = Workbench(self.iface)
            self.workbench.dock.welcome.offer(self._entries)
            self.wells = WellsOnMap(self.iface.mapCanvas(), self.workbench.dock)
        self.workbench.dock.setUserVisible(True)
        self.workbench.offer_layer(self.iface.activeLayer())
        return self.workbench

    def open_example(self) -> None:
        if workbench := self.open_dock():
            from .example import open_example

            open_example(workbench)

    def open_groundwater_example(self) -> None:
        if workbench := self.open_dock():
            from .example import open_groundwater_example

            open_groundwater_example(workbench)

    def open_experiment(self) -> None:
        if workbench := self.open_dock():
            from ...ui.windows.experiment import ExperimentWindow

            ExperimentWindow.open(workbench.session, workbench.dock)

    def open_manual(self) -> None:
        if workbench := self.open_dock():
            workbench.open_manual()
