"""The third coordinate: from depths, elevations or intervals to heights in the map's unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..lab.depths import read_depths
from ..lab.units import conversion, read_unit
from ..messages import Note, SillmarkError, counted, listed
from .settings.depth import DepthSettings
from .sources import Frame

_UP = re.compile("elev|höhe|hoehe|hoogte|altit|level|asl|aod|nap|^rl$|^z$|^$", re.I)
_DOWN = re.compile("depth|dpth|tiefe|teufe|diepte|prof|djup|dybde|bgs|bgl|^from|^von", re.I)
_UPPER_END = re.compile("top|upper|start|begin", re.I)


@dataclass(frozen=True, eq=False)
class Heights:
    """Each row's middle, upwards or NaN, and its interval's thickness; and how they were read."""

    middles: np.ndarray
    thicknesses: np.ndarray
    downward: bool
    notes: tuple[Note, ...]

    def take(self, rows: np.ndarray) -> Heights:
        return replace(self, middles=self.middles[rows], thicknesses=self.thicknesses[rows])


def is_named_as_depth(name: str) -> bool:
    return bool(_DOWN.search(name)) and not _UP.search(name)


def _guess_downward(name: str, both: np.ndarray) -> bool | None:
    """By the field's name; or a top that is less than its bottom must be a depth."""
    if _UP.search(name) or _DOWN.search(name):
        return is_named_as_depth(name)
    steps = np.nansum(np.sign(both[:, 1] - both[:, 0]))
    return bool(steps > 0) if steps and _UPPER_END.search(name) else None


def _in_map_units(unit: str, frame: Frame) -> float:
    metres = frame.metres_per_unit
    return conversion(read_unit(unit), read_unit("m")) / metres if unit and metres else 1.0


def depth_scale(settings: DepthSettings, frame: Frame) -> float:
    """From the unit of depths that state none, to the map's."""
    return _in_map_units("" if settings.z_unit == "layer" else settings.z_unit, frame)


def ground_scale(settings: DepthSettings, frame: Frame) -> float:
    """From the unit of ground levels to the map's. Beside depths in cm, they are in metres."""
    return _in_map_units({"layer": "", "cm": "m"}.get(settings.z_unit, settings.z_unit), frame)


def read_ground_levels(cells: np.ndarray, settings: DepthSettings, frame: Frame) -> np.ndarray:
    """In the map's unit, with NaN where a cell is no number."""
    if cells.dtype.kind != "f":
        cells = read_depths(cells.tolist(), [None] * len(cells), [""] * len(cells), "auto")[0][:, 0]
    return np.where(np.isfinite(cells), cells, np.nan) * ground_scale(settings, frame)


def read_heights(
    ends: Sequence[np.ndarray], settings: DepthSettings, frame: Frame, ids: np.ndarray
) -> Heights:
    """From each row's one or two ends."""
    unit = "" if settings.z_unit == "layer" else settings.z_unit
    if all(end.dtype.kind == "f" for end in ends):
        both = np.column_stack([ends[0], ends[-1]])
        both = np.where(np.isnan(both), both[:, ::-1], both)
    else:
        bottoms = ends[1].tolist() if len(ends) > 1 else [None] * len(ids)
        both, unit = read_depths(ends[0].tolist(), bottoms, [unit] * len(ids), "auto")
    both = both * _in_map_units(unit, frame)
    middles, guess = both.mean(axis=1), _guess_downward(settings.z_field, both)
    downward = bool(guess) if settings.z_direction == "auto" else settings.z_direction == "down"
    source = f"“{settings.z_field}”" if settings.z_field else "the points' Z"
    if len(ids) and np.isnan(middles).all():
        raise SillmarkError(f"No depth or elevation can be read from {source}. Choose another.")
    meaning = "depth, rising downwards" if downward else "elevation, rising upwards"
    source += f" to “{settings.z_end_field}”" if settings.z_end_field else ""
    thicknesses = np.ptp(both, axis=1)
    middle = ", at the middle of each interval" if np.nansum(thicknesses) else ""
    text = f"{source} is read as {meaning}, in {unit or frame.unit}"
    text = f"In 3-D: {text}{middle}." if settings.three_d else f"In plan: {text}."
    notes = [Note("three-d", text, warning=False)]
    if guess is None and settings.z_direction == "auto":
        text = f"The name {source} does not say which way is up: set depths or elevations."
        notes.append(Note("which-way-up", text))
    if named := tuple(ids[np.isnan(middles)].tolist()):
        text = f"No depth can be read for {counted(len(named), 'row')} (id {listed(named)})."
        notes.append(Note("no-depth", text, named))
    if downward and len(ids) and np.nanmax(middles) <= 0 > np.nanmin(middles):
        text = "No depth is above zero, so they look like elevations: check which way is up."
        notes.append(Note("negative-depths", text))
    return Heights(0.0 - middles if downward else middles, thicknesses, downward, tuple(notes))
