"""The provider `sillmark`."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..about import ICON, version
from ..requirements import package_problem
from .algorithms import ALGORITHMS, Listed, Placeholder, create_algorithm

_RASTER_EXTENSIONS = ("tif", "tiff")


class _Unavailable(Listed):
    """An algorithm that cannot be imported. However it is run, it says what to install."""

    def __init__(self, key: str) -> None:
        super().__init__()
        self.key = key

    def createInstance(self) -> Any:
        return _Unavailable(self.key)

    def initAlgorithm(self, config: Any = None) -> None:
        """Its parameters are not known."""

    def shortHelpString(self) -> str:
        return html.escape(package_problem(), quote=False)

    def canExecute(self) -> tuple[bool, str]:
        return False, package_problem()

    def checkParameterValues(self, parameters: Any, context: Any) -> tuple[bool, str]:
        return self.canExecute()

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> Any:
        raise QgsProcessingException(package_problem())


def _instance(key: str) -> Any:
    return _Unavailable(key) if package_problem() else create_algorithm(key)


class _CheckedPlaceholder(Placeholder):
    """Checks numpy and scipy when it is first used."""

    def createInstance(self) -> Any:
        return _instance(self.key)

    def shortDescription(self) -> str:
        return _instance(self.key).shortDescription()

    def shortHelpString(self) -> str:
        return _instance(self.key).shortHelpString()


class Provider(QgsProcessingProvider):
    """If `lazy`, placeholders are listed, and numpy and scipy are not imported until one is
    used."""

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

    # QGIS 4 calls these two, and QGIS 3 the next two.
    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        return [(self.defaultRasterFileFormat(), extension) for extension in _RASTER_EXTENSIONS]

    def defaultRasterFileFormat(self) -> str:
        return "GTiff"

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(_RASTER_EXTENSIONS)

    def defaultRasterFileExtension(self) -> str:
        return _RASTER_EXTENSIONS[0]

    def loadAlgorithms(self) -> None:
        for key in ALGORITHMS:
            self.addAlgorithm(_CheckedPlaceholder(key) if self._lazy else _instance(key))
