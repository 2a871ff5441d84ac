"""The third coordinate: from depths, elevations or intervals to heights in the map's unit."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..core.lab.depths import read_depths
from ..core.lab.units import conversion, read_unit
from ..core.messages import Note, SillmarkError, counted, listed
from ..ui.state.depth import DepthSettings
from .crs import Crs, distance_unit, metres_per_unit

_DEPTH_WORDS = re.compile("depth|tiefe|teufe|diepte|prof|djup|dybde|bgs|bgl|^from|^von", re.I)


def is_downward(settings: DepthSettings) -> bool:
    """Whether larger values lie deeper. Unless the user says, the field's name tells."""
    if settings.z_direction == "auto":
        return bool(_DEPTH_WORDS.search(settings.z_field))
    return settings.z_direction == "down"


def heights(
    ends: Sequence[np.ndarray], settings: DepthSettings, crs: Crs, ids: np.ndarray
) -> tuple[np.ndarray, tuple[Note, ...]]:
    """The middle of each row's one or two ends, upwards, or NaN; and how they were read."""
    unit = "" if settings.z_unit == "layer" else settings.z_unit
    if all(end.dtype.kind == "f" for end in ends):
        both = np.column_stack([ends[0], ends[-1]])
        both = np.where(np.isnan(both), both[:, ::-1], both)
    else:
        bottoms = ends[1].tolist() if len(ends) > 1 else [None] * len(ids)
        both, unit = read_depths(ends[0].tolist(), bottoms, [unit] * len(ids), "auto")
    middles, metres, downward = both.mean(axis=1), metres_per_unit(crs), is_downward(settings)
    source = f"“{settings.z_field}”" if settings.z_field else "the points' Z"
    if len(ids) and np.isnan(middles).all():
        raise SillmarkError(f"No depth or elevation can be read from {source}. Choose another.")
    if unit and metres:
        middles *= conversion(read_unit(unit), read_unit("m")) / metres
    meaning = "depth, rising downwards" if downward else "elevation, rising upwards"
    source += f" to “{settings.z_end_field}”" if settings.z_end_field else ""
    middle = ", at the middle of each interval" if (both[:, 0] < both[:, 1]).any() else ""
    text = f"In 3-D: {source} is read as {meaning}, in {unit or distance_unit(crs)}{middle}."
    notes = [Note("three-d", text, warning=False)]
    if named := tuple(ids[np.isnan(middles)].tolist()):
        text = f"No depth can be read for {counted(len(named), 'row')} (id {listed(named)})."
        notes.append(Note("no-depth", text, named))
    if downward and len(ids) and np.nanmax(middles) <= 0 > np.nanmin(middles):
        text = "No depth is above zero, so they look like elevations: check which way is up."
        notes.append(Note("negative-depths", text))
    return 0.0 - middles if downward else middles, tuple(notes)
