"""The user's limits, from a layer, a file, or the text that a project or a command holds."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsCoordinateTransformContext

from ...core.lab import table_from_rows
from ...core.limits import MAX_LIMITS
from ...core.screening.limits import Limits, is_limit_text, parse_limits, read_limits
from .features import Snapshot, is_null
from .workbooks import open_table


class WrittenLimits:
    """A `LimitSource` for a file's path, or for text such as `Lead = 200 mg/kg`."""

    def __init__(self, text: str) -> None:
        self._text, self.uris = text, [text]

    def read(self) -> Limits:
        if is_limit_text(self._text) and not os.path.isfile(self._text):
            return parse_limits(self._text)
        path, _, sheet = self._text.partition("|layername=")
        return read_limits(open_table(path, sheet=sheet))

    def close(self) -> None:
        """It keeps nothing open."""


class LayerOfLimits(Snapshot):
    """A `LimitSource` for a layer's attributes."""

    def read(self) -> Limits:
        rows: list[list[Any]] = [list(self.fields)]
        with self.features() as features:
            for feature, _ in zip(features, range(MAX_LIMITS + 1)):
                rows.append([None if is_null(cell) else cell for cell in feature.attributes()])
        return read_limits(table_from_rows(rows, f"“{self.name}”"))


def open_limits(value: Any, context: QgsCoordinateTransformContext, **subset: Any) -> Any:
    """From a layer, a path or text."""
    if isinstance(value, str):
        return WrittenLimits(value)
    return LayerOfLimits(value, context, **subset)
