"""`sillmark:footprint`."""

from __future__ import annotations

import json
from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessing, QgsWkbTypes

from ...core.decisions.amounts import PERCENTILES
from ...core.decisions.zones import ZONE_NAMES
from ...core.limits import MAX_CATEGORIES
from ...core.messages import Note, SillmarkError, listed
from ...core.workflow.footprint import SETTINGS, Footprint, footprint
from ...core.workflow.settings.options import Option
from ...core.workflow.state import OPTIONS
from ...ui.text import probability_title, rough, screening_summary, titled, tr
from ..write.tables import TableSpec, make_fields, table_of
from ..write.zones import zone_shapes
from .base import Algorithm
from .run import Raster, Run
from .screen import EVERY_FIELD, ratio_table


class FootprintAlgorithm(Algorithm):
    key = "footprint"
    doing = "Combining"
    summary = (
        "Finds where any analyte exceeds its limit, which analyte that is most likely to be, and"
        " how large the area is.\nEach analyte that exceeds its limit or comes near it is mapped"
        " in plan with an automatic model. The maps are combined, using the correlation of their"
        " cross-validation errors. An analyte with too few detections to krige is drawn as hot"
        " spots. The area is given by its 5th, 50th and 95th percentiles. Several results at one"
        " place count by their maximum."
    )
    steps = ("screening",)
    own_cost = 50

    @property
    def options(self) -> dict[str, Option]:
        own = {n: o for n, o in OPTIONS.items() if n in SETTINGS and o.suits(False, False)}
        own["duplicates"] = replace(own["duplicates"], default="maximum")
        return own | EVERY_FIELD

    def add_outputs(self) -> None:
        kinds = QgsProcessing.SourceType
        self.add_table("ZONES", tr("Zones"), kinds.TypeVectorPolygon)
        self.add_raster("PROBABILITY", tr("Probability that any limit is exceeded"), True)
        self.add_raster("DRIVER", tr("Analyte most likely to exceed"), True)
        self.add_raster("ANALYTE_PROBABILITY", tr("Probability for each analyte"))
        self.add_raster("MEDIAN", tr("Median of each analyte"))
        self.add_table("ANALYTES", tr("Area for each analyte"), by_default=False)
        self.add_table("SAMPLES", tr("Samples by their worst ratio"), kinds.TypeVectorPoint, False)
        self.add_numbers(
            {f"AREA_{p.upper()}": f"{tr('Area (m²)')}, {p.upper()}" for p in PERCENTILES}
        )

    def open(self, run: Run) -> None:
        if not run.state["limits"]:
            raise SillmarkError("This needs a table or a file of limits. Give LIMITS.")
        for name in ("boundary", "extent"):
            if run.state[name]:
                run.workflow.sources(name)

    def compute(self, run: Run) -> None:
        run.say(screening_summary(run["screening"]))
        found = footprint(run.workflow, run.progress())
        run.record_method(found.method)
        for each in found.analytes:
            run.say(f"{each.row.analyte}: {each.model or 'hot spots'}")
        run.note(found.notes)
        run.results |= {f"AREA_{p.upper()}": getattr(found.area, p) for p in PERCENTILES}
        text = tr("At least one limit is exceeded on {} {} (90 % interval: {} to {}).")
        low, middle, high = map(rough, found.area.percentiles)
        run.note([Note("area", text.format(middle, found.site.measure_unit, low, high), (), False)])
        _write_rasters(run, found)
        if "ZONES" in run.wanted:
            run.tables["ZONES"] = _zone_table(found)
        run.tables["ANALYTES"] = _analyte_table(found)
        if "SAMPLES" in run.wanted:
            run.tables["SAMPLES"] = ratio_table(run)


def _write_rasters(run: Run, found: Footprint) -> None:
    driver, names = _numbered_drivers(found)
    rows = [each.row for each in found.analytes]
    kriged = [each for each in found.analytes if each.median is not None]
    run.metadata |= {
        "LAYER": run.workflow.sources("input").name,
        "LIMITS": "; ".join(f"{r.analyte} = {r.limit:g} {r.unit}".strip() for r in rows),
        "MODELS": "; ".join(f"{each.row.analyte}: {each.model}" for each in kriged),
        "CATEGORIES": json.dumps(names, ensure_ascii=False),
    }
    run.say(f"Values of the driver: {run.metadata['CATEGORIES']}")
    chances = [probability_title(row.analyte, row.limit or 0, row.unit) for row in rows]
    medians = [titled(tr("{} median").format(each.row.analyte), each.row.unit) for each in kriged]
    offered: dict[str, Raster] = {
        "PROBABILITY": (tr("Probability that any limit is exceeded"), "probability", ()),
        "DRIVER": (tr("Analyte most likely to exceed"), "categories", ()),
        "ANALYTE_PROBABILITY": (tr("Probability for each analyte"), "probability", chances),
        "MEDIAN": (tr("Median of each analyte"), "estimate", medians),
    }
    with run.rasters(offered, found.grid, found.site) as rasters:
        rasters.write("PROBABILITY", found.probability)
        rasters.write("DRIVER", driver)
        for band, each in enumerate(found.analytes, 1):
            rasters.write("ANALYTE_PROBABILITY", each.probability, band=band)
        for band, each in enumerate(kriged, 1):
            rasters.write("MEDIAN", np.asarray(each.median), band=band)
    run.load_bands("ANALYTE_PROBABILITY", chances)


def _numbered_drivers(found: Footprint) -> tuple[np.ndarray, dict[int, str]]:
    """From 1, by the ground that they drive. Those beyond a legend's colours share the last."""
    driven = np.isfinite(found.driver)
    positions, cells = np.unique(found.driver[driven].astype(int), return_counts=True)
    image, names = np.full(driven.shape, np.nan), {}
    groups: dict[int, list[str]] = {}
    for rank, position in enumerate(positions[np.argsort(-cells, kind="stable")].tolist(), 1):
        image[found.driver == position] = code = min(rank, MAX_CATEGORIES)
        groups.setdefault(code, []).append(found.analytes[position].row.analyte)
        names[code] = listed(groups[code], 3)
    return image, names


def _zone_table(found: Footprint) -> TableSpec:
    rows = [
        (shape, (ZONE_NAMES[zone], found.zone_sizes[zone], 100 * found.confidence))
        for zone, shape in zone_shapes(found.zones, found.grid, found.boundary).items()
    ]
    fields = make_fields({"zone": str, "area": float, "confidence": float})
    title = tr("Zones for all limits at {:g} %").format(100 * found.confidence)
    polygons = QgsWkbTypes.Type.MultiPolygon
    return TableSpec(title, fields, rows, polygons, found.site.frame.crs, "zones")


def _analyte_table(found: Footprint) -> TableSpec:
    analytes = found.analytes
    columns = {
        "analyte": np.array([each.row.analyte for each in analytes], dtype=object),
        "unit": np.array([each.row.unit for each in analytes], dtype=object),
        "limit": np.array([each.row.limit for each in analytes], dtype=float),
        "above": np.array([each.row.above for each in analytes], dtype=int),
        **{f"area_{p}": np.array([getattr(e.area, p) for e in analytes]) for p in PERCENTILES},
        "model": np.array([each.model or None for each in analytes], dtype=object),
    }
    return table_of(tr("Area above each limit"), columns)
