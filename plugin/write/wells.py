"""Well trends, the plume in each round, water levels and the flow between them, as features."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsWkbTypes

from ...core.decisions.amounts import PERCENTILES
from ...core.drawing.posting import result_text
from ...core.messages import with_unit
from ...core.samples.dates import as_date
from ...core.workflow.levels import Levels
from ...core.workflow.site import Site
from ...core.workflow.steps.plume import Plume, WellRanking
from ...core.workflow.steps.trends import WellTrends
from ...core.workflow.steps.water_levels import WaterTable
from ...ui.text import titled, tr
from .contours import contour_table
from .tables import TableSpec, make_fields, table_of


def trend_table(found: WellTrends) -> TableSpec:
    """A point for each well."""
    trends, wells = found.trends, [own.series for own in found.trends]
    latest = [result_text(well.values[-1], well.censoring[-1]) for well in wells]
    columns: dict[str, Any] = {
        "well": [well.name for well in wells],
        "count": [len(well) for well in wells],
        "detections": [well.detections for well in wells],
        "first": [as_date(well.days[0]) for well in wells],
        "last": [as_date(well.days[-1]) for well in wells],
        "latest": latest,
        "s": [own.s for own in trends],
        "confidence": np.array([own.confidence for own in trends]),
        "slope": np.array([own.slope for own in trends]),
        "variation": np.array([own.variation for own in trends]),
        "trend": np.array([own.verdict or None for own in trends], dtype=object),
        "remark": np.array([own.remark or None for own in trends], dtype=object),
    }
    title, points = tr("{} trends").format(found.name), np.array([well.place for well in wells])
    return table_of(title, columns, points=points, crs=found.frame.crs, kind="trends")


def level_contour_table(table: WaterTable) -> TableSpec:
    site = table.flow.levels.site
    title = titled(tr("Water-level contours"), site.samples.unit)
    lines = contour_table(title, table.drawing.contours, site.frame.crs, site.samples.unit)
    return replace(lines, kind="level_contours")


def arrow_table(table: WaterTable) -> TableSpec:
    """Lines that point down the gradient, and so stay true in any CRS."""
    arrows, levels = table.arrows, table.flow.levels
    ends = np.stack([arrows.tails, arrows.heads], axis=2).tolist()
    values = zip((arrows.fall * levels.scale).tolist(), arrows.azimuth.tolist())
    rows = [(QgsGeometry(QgsLineString(*line)), own) for line, own in zip(ends, values)]
    fields, shape = make_fields({"gradient": float, "azimuth": float}), QgsWkbTypes.Type.LineString
    return TableSpec(tr("Direction of flow"), fields, rows, shape, levels.site.frame.crs, "arrows")


def level_table(levels: Levels) -> TableSpec:
    """The wells with the elevations that were mapped."""
    site, samples = levels.site, levels.site.samples
    names = [site.labels[key] for key in samples.ids.tolist()]
    columns: dict[str, Any] = {"well": names, "level": samples.values}
    points, crs = samples.coordinates, site.frame.crs
    return table_of(levels.title, columns, points=points, crs=crs, kind="levels")


def plume_table(plume: Plume) -> TableSpec:
    """A row for each round, at the centre of mass. Where there is no plume, it has no point."""
    site, (centres, radii) = plume.simulated.site, plume.centres
    columns: dict[str, Any] = {"date": [as_date(day) for day in plume.days.tolist()]}
    for name, rows in (("area", plume.areas), ("mass", plume.masses)):
        columns |= {f"{name}_{p}": row for p, row in zip(PERCENTILES, rows)}
    columns |= {
        "mass_unit": [plume.mass_unit] * len(radii),
        "x": centres[:, 0],
        "y": centres[:, 1],
        "radius": radii,
        "open_at": np.array(
            [", ".join(o.well for o in own) or None for own in plume.simulated.openings], object
        ),
    }
    limit = with_unit(plume.threshold, site.samples.unit, 6)
    title = tr("{} plume above {}").format(site.samples.name, limit)
    table = table_of(title, columns, points=centres, crs=site.frame.crs, kind="plume")
    placed = [(at if found else None, own) for (at, own), found in zip(table.rows, radii >= 0)]
    return replace(table, rows=placed)


def ranking_table(ranking: WellRanking, site: Site) -> TableSpec:
    ranks = np.arange(1, len(ranking.names) + 1)
    columns: dict[str, Any] = {"well": ranking.names, "rank": ranks, "loss": ranking.losses}
    title = tr("{} wells, ranked").format(site.samples.name)
    return table_of(title, columns, points=ranking.places, crs=site.frame.crs, kind="ranking")
