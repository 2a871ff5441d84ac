"""Layers in time: a band, or some features, for each round, of which the map shows one."""

from __future__ import annotations

import json
import math
from bisect import bisect_right

from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...core.samples.dates import as_date, date_text
from .bands import show_band

_PROPERTY = "sillmark/rounds"


def mark_rounds(layer: QgsMapLayer, periods: list[list[float]]) -> None:
    """Tell the temporal controller when each round is shown, and let `show_day` find the layer."""
    layer.setCustomProperty(_PROPERTY, json.dumps([start for start, _ in periods]))
    temporal = layer.temporalProperties()
    if not isinstance(layer, QgsRasterLayer):
        temporal.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromFields)
        temporal.setStartField("date")
        temporal.setEndField("until")
    elif by_band := getattr(Qgis.RasterTemporalMode, "FixedRangePerBand", None):  # from QGIS 3.38
        temporal.setMode(by_band)
        temporal.setFixedRangePerBand({n: _range(*own) for n, own in enumerate(periods, 1)})
    else:
        temporal.setFixedTemporalRange(_range(periods[0][0], periods[-1][1]))
    temporal.setIsActive(True)
    _turn(layer, math.inf, False)


def _range(start: float, end: float) -> QgsDateTimeRange:
    ends = (
        QDateTime(QDate(day.year, day.month, day.day), QTime(0, 0), Qt.TimeSpec.UTC)
        for day in map(as_date, (start, end))
    )
    return QgsDateTimeRange(*ends, True, False)


def show_day(project: QgsProject, day: float, controlled: bool) -> None:
    """While the map is `controlled` by the temporal controller, that picks the features."""
    for layer in project.mapLayers().values():
        if layer.isValid() and layer.customProperty(_PROPERTY):
            _turn(layer, day, controlled)


def _turn(layer: QgsMapLayer, day: float, controlled: bool) -> None:
    days = json.loads(layer.customProperty(_PROPERTY))
    number = max(bisect_right(days, day) - 1, 0)
    if isinstance(layer, QgsRasterLayer):
        show_band(layer, number + 1)
        return
    subset = "" if controlled else f"\"date\" = '{date_text(days[number])}'"
    if subset != layer.subsetString():
        layer.setSubsetString(subset)
