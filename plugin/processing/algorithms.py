"""Every algorithm, by its id. None is imported until it is wanted, so that QGIS starts quickly."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from qgis.core import QgsProcessingAlgorithm
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

from ..about import ICON

GROUPS = {
    "Data and models": {
        "importresults": "Import lab results",
        "variogram": "Empirical variogram",
        "fit": "Fit a variogram model",
        "validate": "Cross-validate",
    },
    "Maps": {
        "krige": "Krige to rasters",
        "figure": "Make a figure",
        "predict": "Krige at points",
        "simulate": "Simulate",
        "categories": "Map categories",
    },
    "Decisions": {
        "screen": "Screen analytes against limits",
        "footprint": "Footprint of all limits",
        "decide": "Zones and amounts above a threshold",
        "decisionunits": "Test decision units",
        "comparenondetects": "Compare the rules for non-detects",
        "report": "Write a report",
    },
    "Groundwater": {
        "trends": "Well trends",
        "plume": "Plume stability",
        "waterlevels": "Water levels and flow",
    },
    "Sampling": {
        "diagnose": "Diagnose what the samples resolve",
        "comparenugget": "Compare the nugget with a micro-scale structure",
        "experiment": "Sampling experiment",
        "gridspacing": "Kriging error by grid spacing",
        "plansamples": "Plan new samples",
    },
}
ALGORITHMS = {key: title for group in GROUPS.values() for key, title in group.items()}
"""The title of each. Its module has its id as name, and its class has that as `key`."""


def create_algorithm(key: str) -> Listed:
    """A new instance, whose parameters are yet to be added."""
    members = vars(import_module(f".{key}", __package__)).values()
    return next(m for m in members if isinstance(m, type) and vars(m).get("key") == key)()


class Listed(QgsProcessingAlgorithm):
    """What the toolbox shows of an algorithm."""

    key: str

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return QCoreApplication.translate("Sillmark", ALGORITHMS[self.key])

    def groupId(self) -> str:
        return next(name for name, group in GROUPS.items() if self.key in group)

    def group(self) -> str:
        return QCoreApplication.translate("Sillmark", self.groupId())

    def tags(self) -> list[str]:
        return ["kriging", "variogram", "geostatistics", "interpolation"]

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def createInstance(self) -> Listed:
        return create_algorithm(self.key)


class Placeholder(Listed):
    """Holds an algorithm's place in the registry. QGIS runs, edits and chains only the instances
    that it creates from this, and what Python asks of the registry's own is passed on."""

    def __init__(self, key: str) -> None:
        super().__init__()
        self.key, self._instance = key, None

    def initAlgorithm(self, config: Any = None) -> None:
        """The parameters are the instance's."""

    def __getattribute__(self, name: str) -> Any:
        if name not in _PASSED_ON:
            return super().__getattribute__(name)
        self._instance = self._instance or self.create()
        return getattr(self._instance, name)

    def shortDescription(self) -> str:
        return create_algorithm(self.key).shortDescription()

    def shortHelpString(self) -> str:
        return create_algorithm(self.key).shortHelpString()


_PASSED_ON = {
    "parameterDefinitions",
    "parameterDefinition",
    "destinationParameterDefinitions",
    "outputDefinitions",
    "outputDefinition",
    "countVisibleParameters",
    "checkParameterValues",
    "asPythonCommand",
    "run",
}
