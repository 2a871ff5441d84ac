"""The provider `sillmark`."""

from __future__ import annotations

from qgis.core import Qgis, QgsMessageLog, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..about import ICON, version
from ..requirements import missing_packages


class Provider(QgsProcessingProvider):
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
        from .algorithms import ALGORITHMS  # these need numpy and scipy

        for algorithm in ALGORITHMS.values():
            self.addAlgorithm(algorithm())
