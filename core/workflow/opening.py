"""The settings with which a layer opens when it is picked for the first time."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..messages import SillmarkError
from ..samples.dates import revisited_share
from ..samples.samples import group_rows
from .rows import read_rows
from .settings.depth import DepthSettings
from .settings.time import DATE_FIELD
from .sources import PointSource

_MOST_READ = 20_000
"""A larger layer is not read for this, since the dock is waiting."""
_MOST_DATED = 200_000
_FEWEST_FOR_3D = 4
"""The usual hole must have this many samples to show how results change with depth."""


def opening_settings(source: PointSource) -> dict[str, Any]:
    """For a layer with the fields that the import writes. Any other opens as plain points."""
    try:
        settings = _with_depths(source)
        if _is_monitored(source):
            return _in_time(source, settings)
        return settings
    except SillmarkError:  # reading the layer for the map will say what is wrong
        return {}


def _is_monitored(source: PointSource) -> bool:
    """Whether most samples are from places and depths that were sampled in several rounds."""
    if DATE_FIELD not in source.fields or source.count > _MOST_DATED:
        return False
    depths = [name for name in ("depth_from",) if name in source.fields]
    rows = read_rows(source, [DATE_FIELD, *depths], DepthSettings())
    levels = [
        np.nan_to_num(rows.cells[name]) for name in depths if rows.cells[name].dtype != object
    ]
    return revisited_share(np.column_stack([rows.points, *levels]), rows.cells[DATE_FIELD]) >= 0.5


def _in_time(source: PointSource, with_depths: dict[str, Any]) -> dict[str, Any]:
    """Time takes the third axis, so a well with several depths is seen in plan."""
    names = {"time_field": DATE_FIELD, "hole_field": "location", "aquifer_field": "aquifer"}
    settings = {key: name for key, name in names.items() if name in source.fields}
    return {**with_depths, "depth_view": "maximum", **settings} if with_depths else settings


def _with_depths(source: PointSource) -> dict[str, Any]:
    """In plan where holes have few samples, and otherwise in 3-D."""
    if "depth_from" not in source.fields:
        return {}
    names = {
        "z_field": "depth_from",
        "z_end_field": "depth_to",
        "hole_field": "location",
        "ground_field": "ground_level",
    }
    settings: dict[str, Any] = {key: name for key, name in names.items() if name in source.fields}
    in_plan = {**settings, "depth_view": "maximum"}
    if source.count > _MOST_READ:
        return in_plan
    points = read_rows(source, (), DepthSettings(**settings)).points
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points) or not np.ptp(points[:, 2]):
        return {}
    distinct = points[np.unique(group_rows(points), return_index=True)[1]]
    per_hole = np.bincount(group_rows(distinct[:, :2]))
    return settings if np.median(per_hole) >= _FEWEST_FOR_3D else in_plan
