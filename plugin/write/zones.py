"""Zones as polygons."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...core.decisions.zones import ZONE_NAMES, Zone, zone_areas
from ...core.samples.grid import Grid
from ...core.samples.polygons import Polygon
from ...core.workflow.steps.deciding import Decision
from .polygons import outlines, within
from .rasters import levels_text
from .tables import TableSpec, make_fields


def zone_shapes(zones: np.ndarray, grid: Grid, boundary: Polygon | None) -> dict[Zone, QgsGeometry]:
    """The zones that a flat image has, each cut to the boundary."""
    shapes = outlines(zones, grid)
    return {zone: within(shapes[zone], boundary) for zone in ZONE_NAMES if zone in shapes}


def zone_table(decision: Decision, title: str) -> TableSpec:
    """A feature for each zone; in 3-D, for each zone of each level."""
    site, grid, rows = decision.site, decision.grid, []
    shares, boundary = decision.simulated.shares, decision.simulated.boundary
    shares = None if shares is None else shares.reshape(-1, *grid.flat.shape)
    for level, zones in enumerate(decision.zones.reshape(-1, *grid.flat.shape)):
        sizes = zone_areas(zones, decision.cell_measure, None if shares is None else shares[level])
        where = (level + 1, site.level_name(grid, level)) if grid.levels else ()
        figures = decision.threshold, 100 * decision.confidence, *where
        for zone, shape in zone_shapes(zones, grid.flat, boundary).items():
            rows.append((shape, (ZONE_NAMES[zone], sizes[zone], *figures)))
    columns = {"zone": str, site.measure: float, "threshold": float, "confidence": float}
    fields = make_fields(columns | ({"level": int, "level_name": str} if grid.levels else {}))
    polygons = QgsWkbTypes.Type.MultiPolygon
    return TableSpec(title, fields, rows, polygons, site.frame.crs, "zones", levels_text(grid))
