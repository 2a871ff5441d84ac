"""The strata of some holes, from the table that the import linked to a layer of samples."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...core.workflow.ground import hole_key
from ...core.workflow.section import Trace

STRATA_PROPERTY = "sillmark/strata"
"""On a layer of samples: the id of the table of its holes' strata."""
_FIELDS = ("location", "depth_from", "depth_to", "stratum", "description")
_MOST_ROWS = 50_000
_CAPITALS = re.compile(r"\b[A-Z]{3,}(?: [A-Z]{3,})?\b")


@dataclass(frozen=True)
class Bed:
    """A stratum in a section: its distance along the line, and the heights of its ends."""

    name: str
    along: float
    top: float
    bottom: float


def beds_of(samples_layer: str, holes: Sequence[Trace], scale: float) -> list[Bed]:
    """`scale` turns the table's depths into the unit of distances."""
    project = QgsProject.instance()
    samples = project.mapLayer(samples_layer)
    table = samples and project.mapLayer(str(samples.customProperty(STRATA_PROPERTY, "")))
    if not (isinstance(table, QgsVectorLayer) and set(_FIELDS) <= set(table.fields().names())):
        return []
    by_name = {hole_key(hole.name): hole for hole in holes if hole.name}
    beds = []
    for feature in table.getFeatures(QgsFeatureRequest().setLimit(_MOST_ROWS)):
        location, top, bottom, name, description = (feature[field] for field in _FIELDS)
        hole = by_name.get(hole_key(location))
        if hole and isinstance(top, float) and isinstance(bottom, float):
            ends = hole.top - scale * top, hole.top - scale * bottom
            beds.append(Bed(_name(name, description), hole.along, *ends))
    return beds


def _name(stratum: object, description: object) -> str:
    """A log writes the main soil in capitals, which says more than a legend's code number."""
    name = stratum if isinstance(stratum, str) else ""
    main = _CAPITALS.search(description) if isinstance(description, str) else None
    name = main[0] if main and (not name or name.isdigit()) else name
    return name.capitalize() if _CAPITALS.fullmatch(name) else name
