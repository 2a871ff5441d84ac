"""Decision units: from a polygon layer to each one's mean, upper limit and verdict."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsGeometry, QgsPoint

from ...core.decisions.unit_means import unit_means
from ...core.decisions.zones import Zone, classify_zones
from ...core.messages import Note, SillmarkError, counted, listed
from ...core.model.model import Model
from ...core.progress import Progress, report
from ...core.samples.grid import Grid
from ...core.workflow.state import State
from ...ui.deciding import ZONE_NAMES, confidence_of
from ...ui.host import Site
from ..crs import crs_of, transformer
from ..write.tables import TableSpec, make_fields, rows_with
from .areas import Polygons, check_polygons, corners, flat_polygon
from .features import is_null, open_features

_POINTS, _MOST_CELLS = 300, 1_000_000
_COLUMNS = {
    "mean": float,
    "ucl95_model_based": float,
    "probability": float,
    "zone": str,
    "samples": int,
}


def points_in(shape: QgsGeometry) -> np.ndarray:
    """Some hundreds of points, evenly spread. A sliver gets fewer, but at least one."""
    if shape.isNull() or not shape.area() > 0:
        return np.empty((0, 2))
    box = shape.boundingBox()
    size = max(shape.area() / _POINTS, box.area() / _MOST_CELLS) ** 0.5
    grid = Grid.covering(corners(box), size)
    west, south, east, north = grid.extent  # centred on the shape, so that no side is favoured
    grid = Grid(
        west - (east - box.xMaximum()) / 2,
        north + (box.yMinimum() - south) / 2,
        size,
        grid.columns,
        grid.rows,
    )
    points = grid.centres()[Polygons([shape])(grid).ravel()]
    inside = shape.pointOnSurface()
    return points if len(points) or inside.isNull() else np.array([tuple(inside.asPoint())])


@dataclass(frozen=True)
class JudgedUnits:
    """`columns` are those of the output, and `shapes` are in the samples' CRS."""

    names: list[str]
    shapes: list[QgsGeometry]
    columns: dict[str, np.ndarray]
    method: str
    table: TableSpec
    notes: tuple[Note, ...]


class UnitReader:
    """Opens the polygons when it is made, on the GUI thread, as `SiteReader` does."""

    def __init__(self, source: Any, state: State, context: QgsCoordinateTransformContext) -> None:
        check_polygons(source)
        self._state, self._context, self._features = state, context, open_features(source)
        self._fields, self._geometry, self._crs = source.fields(), source.wkbType(), crs_of(source)
        self._name = self._fields.lookupField(name := state.decision.unit_name_field)
        if name and self._name < 0:
            raise SillmarkError(f"The decision units have no field “{name}”. Choose another.")
        self._confidence = confidence_of(state.decision)

    def judge(self, site: Site, model: Model, progress: Progress) -> JudgedUnits:
        state, features = self._state, list(self._features)
        transform = transformer(self._crs, site.crs, self._context)
        shapes, points = [flat_polygon(f.geometry(), transform) for f in features], []
        for shape in shapes:
            report(progress, 0)
            points.append(points_in(shape))
        ids = [feature.id() for feature in features]
        means = unit_means(
            site.samples,
            site.drift_model(model),
            points,
            covariates=site.covariates and list(map(site.covariates, points)),
            ids=ids,
            mean=state.kriging.known_mean,
            model_uncertainty=state.simulation.model_uncertainty != "no",
            seed=state.simulation.seed or 0,
            progress=progress,
        )
        threshold = state.output.threshold
        chance = np.full(len(ids), np.nan) if threshold is None else means.probability(threshold)
        codes = classify_zones(chance, self._confidence)
        if threshold is not None:
            codes[(codes == Zone.CLEAN) & (means.upper_limit > threshold)] = Zone.UNCERTAIN
        zones = np.array([ZONE_NAMES.get(code) for code in codes], dtype=object)
        counts = np.array([_count_inside(shape, site) for shape in shapes], dtype=int)
        columns = dict(zip(_COLUMNS, (means.mean, means.upper_limit, chance, zones, counts)))
        rows = rows_with(((f.geometry(), f.attributes()) for f in features), columns.values())
        title = f"{site.samples.name}: decision units"
        table = TableSpec(
            title, make_fields(_COLUMNS, self._fields), rows, self._geometry, self._crs, "units"
        )
        names = [
            str(f.id() if self._name < 0 or is_null(f[self._name]) else f[self._name])
            for f in features
        ]
        notes = means.notes + _unsampled(names, (counts == 0) & np.isfinite(means.mean))
        return JudgedUnits(names, shapes, columns, means.method, table, notes)


def _count_inside(shape: QgsGeometry, site: Site) -> int:
    if shape.isNull():
        return 0
    points, box = site.primary.coordinates[:, :2], corners(shape.boundingBox())
    near = points[((points >= box[:2]) & (points <= box[2:])).all(axis=1)]
    engine = QgsGeometry.createGeometryEngine(shape.constGet())
    engine.prepareGeometry()
    return sum(engine.intersects(QgsPoint(x, y)) for x, y in near.tolist())


def _unsampled(names: list[str], empty: np.ndarray) -> tuple[Note, ...]:
    named = [name for name, none in zip(names, empty) if none]
    text = (
        f"No sample lies in {counted(len(named), 'decision unit')} ({listed(named)}), so the result"
        " there rests on samples outside and on the model."
    )
    return (Note("unsampled-units", text),) if named else ()
