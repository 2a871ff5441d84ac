"""The provider `sillmark`."""

from __future__ import annotations

from qgis.core import Qgis, QgsMessageLog, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..about import ICON, version
from ..requirements import missing_packages
from .algorithms import ALGORITHMS, StandIn, create_algorithm


class Provider(QgsProcessingProvider):
    """If `lazy`, stand-ins are listed, and numpy and scipy are not imported until one is used."""

    def __init__(self, lazy: bool = False) -> None:
        super().__init__()
        self._lazy = lazy

    def id(self) -> str:
        return "sillmark"

    def name(self) -> str:
        return "Sillmark"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def versionInfo(self) -> str:
        return version()

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def warningMessage(self) -> str:
        return missing_packages()

    def loadAlgorithms(self) -> None:
        if problem := missing_packages():
            QgsMessageLog.logMessage(problem, "Sillmark", Qgis.MessageLevel.Critical)
            return
        for key in ALGORITHMS:
            self.addAlgorithm(StandIn(key) if self._lazy else create_algorithm(key))
