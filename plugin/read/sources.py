"""Opening what a setting names, for the dock and for an algorithm alike."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransformContext

from ...core.workflow.settings.options import Kind
from .covariates import Covariates
from .extents import StoredExtent
from .limits import open_limits
from .points import PointLayer
from .polygons import PolygonLayer


def open_source(
    kind: Kind, value: Any, context: QgsCoordinateTransformContext, **subset: Any
) -> Any:
    """From an extent's text, or else a list of layers. A table may be a path or text instead.

    `subset` is as `Snapshot` takes it.
    """
    if kind is Kind.EXTENT:
        return StoredExtent(value, context)
    if kind is Kind.TABLE:
        return open_limits(value[0], context, **subset)
    if kind is Kind.RASTERS:
        return Covariates(value, context)
    return (PointLayer if kind is Kind.POINTS else PolygonLayer)(value[0], context, **subset)
