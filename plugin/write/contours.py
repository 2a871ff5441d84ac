"""Contours, the bands between them and posted results, as features."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr
from qgis.core import QgsGeometry, QgsLineString, QgsRectangle, QgsWkbTypes

from ...core.drawing.posting import result_texts, value_text
from ...core.drawing.surface import Contour, Surface
from ...core.limits import MAX_POSTED
from ...core.samples.grid import Grid
from ...core.samples.polygons import Polygon
from ...core.samples.samples import BELOW
from ...core.workflow.site import Site
from ...core.workflow.steps.drawing import Drawing
from ...ui.text import titled, tr
from ..crs import Crs
from .batch import Batch
from .files import gdal_checked
from .polygons import only_polygons, outlines, polygon_geometry, valid_geometry, within
from .rasters import levels_text
from .tables import TableSpec, make_fields, table_of

NAME_AND_RESULT, RESULT_ONLY = 2, 1
"""What a sample's field `posted` says of its label, if it has one."""
_MOST_MARKERS = 5000


def contour_table(
    title: str,
    contours: Iterable[Contour],
    crs: Crs,
    unit: str = "",
    limit: float | None = None,
    more: Mapping[str, object] | None = None,
) -> TableSpec:
    """`more` holds attributes that all lines share.

    Each line has its value as its Z and in its `name` too, which are what DXF and KML show.
    """
    more, rows = more or {}, []
    for contour in contours:
        value, (east, north) = contour.value, contour.points.T.tolist()
        name = f"{value_text(value)} {unit}".strip()
        attributes = value, int(contour.inferred), int(value == limit), name, *more.values()
        rows.append((QgsGeometry(QgsLineString(east, north, [value] * len(east))), attributes))
    columns = {"value": float, "inferred": int, "is_limit": int, "name": str}
    fields = make_fields(columns | {name: type(value) for name, value in more.items()})
    return TableSpec(title, fields, rows, QgsWkbTypes.Type.LineStringZ, crs, "contours")


def stacked_contour_table(drawings: Sequence[Drawing], grid: Grid, site: Site) -> TableSpec:
    """From a drawing for each level. In 3-D, each line says which level it is on."""
    unit, crs, tables = site.samples.unit, site.frame.crs, []
    title = titled(tr("{} contours").format(site.samples.name), unit)
    for level, drawing in enumerate(drawings, 1):
        where = {"level": level, "level_name": drawing.depth} if grid.levels else {}
        tables.append(contour_table(title, drawing.contours, crs, unit, drawing.limit, where))
    rows = [row for table in tables for row in table.rows]
    return replace(tables[0], rows=rows, levels=levels_text(grid))


def write_dxf(path: Path, table: TableSpec, batch: Batch) -> None:
    """DXF has no attributes, so each value gets a CAD layer, and its inferred lines another."""
    with gdal_checked(path):
        file = ogr.GetDriverByName("DXF").CreateDataSource(str(batch.draft(path)))
        if file is None:
            return  # leaving the block raises what GDAL reported
        entities = file.CreateLayer("entities")
        for geometry, (value, inferred, *rest) in table.rows:
            level = [f"level_{rest[2]}"] if table.levels else []
            words = ["contour", value_text(value), *level, *["inferred"] * inferred]
            feature = ogr.Feature(entities.GetLayerDefn())
            feature.SetField("Layer", "_".join(words))
            feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes(geometry.asWkb())))
            entities.CreateFeature(feature)
        del entities, file


def band_table(
    title: str,
    surface: Surface,
    edges: Sequence[float],
    classes: Sequence[tuple[str, str]],
    crs: Crs,
) -> TableSpec:
    """The ground below the first edge, between each two, and above the last. `classes` has the
    words and the colour of each."""
    cells = outlines(surface.mapped, surface.grid).get(1, polygon_geometry(Polygon()))
    rest, shapes = within(cells, surface.boundary), []
    if surface.blank:
        rest = only_polygons(rest.difference(valid_geometry(surface.blank)))
    for edge in edges:
        above = valid_geometry(surface.above(edge))
        shapes.append(only_polygons(rest.difference(above)))
        rest = only_polygons(rest.intersection(above))
    return filled_table(title, [*shapes, only_polygons(rest)], classes, crs)


def filled_table(
    title: str, shapes: Sequence[QgsGeometry], classes: Sequence[tuple[str, str]], crs: Crs
) -> TableSpec:
    """Polygons, each with its words and colour. The legend lists them from the last."""
    rows = [(shape, own) for shape, own in zip(shapes, classes) if not shape.isEmpty()]
    fields = make_fields({"band": str, "colour": str})
    return TableSpec(title, fields, rows[::-1], QgsWkbTypes.Type.MultiPolygon, crs, "bands")


def outline_table(
    title: str, shapes: Sequence[Polygon], names: Sequence[str], crs: Crs, kind: str
) -> TableSpec:
    rows = [(polygon_geometry(shape), [name]) for shape, name in zip(shapes, names) if shape]
    fields = make_fields({"name": str})
    return TableSpec(title, fields, rows, QgsWkbTypes.Type.MultiPolygon, crs, kind)


def to_post(drawing: Drawing, posted: str) -> np.ndarray:
    """True for the results that get a label. If no page could hold all, the exceedances do."""
    results = drawing.results
    if results is None:
        return np.zeros(0, dtype=bool)
    exceeds = results.exceeds(np.inf if drawing.limit is None else drawing.limit)
    if posted == "all" and len(results) <= MAX_POSTED:
        return np.ones(len(results), dtype=bool)
    return exceeds & (posted != "none" and exceeds.sum() <= MAX_POSTED)


def result_table(
    drawing: Drawing, names: Mapping[int, str], posted: str, crs: Crs, marked: bool = True
) -> TableSpec | None:
    """A point for each result, unless they would hide the map. Those on the wrong side of a
    contour may be `marked`."""
    results, labelled = drawing.results, to_post(drawing, posted)
    if results is None:
        return None
    exceeds = results.exceeds(np.inf if drawing.limit is None else drawing.limit)
    shown = labelled | (len(results) <= _MOST_MARKERS)
    if not shown.any():
        return None
    results = results.take(shown)
    columns = {
        "name": np.array([names.get(key) for key in results.ids.tolist()], dtype=object),
        "result": result_texts(results),
        "value": results.values,
        "non_detect": (results.censoring == BELOW).astype(int),
        "exceeds": exceeds[shown].astype(int),
        "wrong_side": (drawing.wrong_side[shown] & marked).astype(int),
    }
    return posted_table(tr("Samples"), columns, results.coordinates, crs, "posted", labelled[shown])


def posted_table(
    title: str, columns: Mapping[str, Any], points: np.ndarray, crs: Crs, kind: str, labelled: Any
) -> TableSpec:
    """Points whose `name` and `result` a figure writes beside them, where they are `labelled`.
    `label_x` and `label_y` are for a label that is pinned to a place."""
    none, nowhere = np.zeros(len(points), dtype=int), np.full(len(points), np.nan)
    posting = {"posted": none + NAME_AND_RESULT * labelled, "label_x": nowhere, "label_y": nowhere}
    columns = {"exceeds": none, "wrong_side": none, **columns, **posting}
    table = table_of(title, columns, points=points[:, :2], crs=crs, kind=kind)
    return replace(table, rows=list(table.rows))


def drawn_extent(surface: Surface) -> QgsRectangle:
    """The rectangle around the cells that are drawn."""
    grid, size = surface.grid, surface.grid.cell_size
    rows, columns = (np.flatnonzero(surface.mapped.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return QgsRectangle(*grid.extent)
    west, east = (grid.west + size * (columns[[0, -1]] + (0, 1))).tolist()
    north, south = (grid.north - size * (rows[[0, -1]] + (0, 1))).tolist()
    return QgsRectangle(west, south, east, north)
