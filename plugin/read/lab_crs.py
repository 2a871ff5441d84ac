"""The CRS of imported coordinates, from what the user says and what their headings say."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.lab import Heading, Point
from ...core.lab.coordinates import axis_of
from ...core.lab.units import Unit, read_unit
from ...core.messages import Note, SillmarkError
from ..crs import Crs, crs_name, distance_unit

_GRID_UNITS = {
    1.0: ("metre", "metres"),
    0.3048: ("foot", "feet"),
    1000.0: ("kilometre", "kilometres"),
}
# A projection at 0° N 0° E, in the open sea. A CRS with no place on Earth would be more apt, but
# QGIS reports an error each time that it tries to transform one.
_LOCAL_GRID = (
    'PROJCS["Local grid in {many}",GEOGCS["WGS 84",DATUM["WGS_1984",'
    'SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],'
    'PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",0],'
    'PARAMETER["scale_factor",1],PARAMETER["false_easting",0],PARAMETER["false_northing",0],'
    'UNIT["{one}",{size}]]'
)
_GRID_REACH = 500_000
"""Metres from the origin. Larger coordinates have a CRS of their own, and would fall on land."""


def default_crs_by_unit() -> dict[str, Crs]:
    """The CRSs for coordinates that are given none, by unit.

    Make them before the work starts: QGIS empties a CRS when the thread that made it ends.
    """
    grids = {
        many: Crs.fromWkt(_LOCAL_GRID.format(many=many, one=one, size=size))
        for size, (one, many) in _GRID_UNITS.items()
    }
    return {"degrees": Crs("EPSG:4326"), **grids}


def settle_crs(
    given: Crs, axes: Sequence[Heading], points: Sequence[Point], by_unit: Mapping[str, Crs]
) -> tuple[Crs, Note]:
    """Coordinates are never converted, and a projected CRS is never guessed."""
    x = axes[0] if axes else Heading("")
    unit = read_unit(x.unit)
    places = np.array([(point.x, point.y) for point in points])
    on_earth = (np.abs(places) <= (360, 90)).all(axis=1).mean() >= 0.5
    named_degrees = axis_of(x.name) == "lon" or unit.kind == "°"
    if not given.isValid() and named_degrees and on_earth:
        text = "Took longitude and latitude as WGS 84; set the CRS if they have another datum."
        return by_unit["degrees"], Note("crs", text, warning=False)
    if not given.isValid():
        may_be_degrees = bool(on_earth and np.ptp(places, axis=0).max() < 15)
        return _unplaced(unit, float(np.abs(places).max()), may_be_degrees, by_unit)
    name = crs_name(given)
    if given.isGeographic() and (not on_earth or unit.kind == "length"):
        raise SillmarkError(
            f"{name} is in degrees, but coordinates such as ({places[0, 0]:.10g},"
            f" {places[0, 1]:.10g}) are not. Choose the CRS that they are written in, or none."
        )
    if not given.isGeographic() and named_degrees and on_earth:
        raise SillmarkError(
            f"“{x.name}” is in degrees, but {name} is not. Choose the CRS that the coordinates"
            " are written in, such as EPSG:4326, or none."
        )
    own = read_unit(distance_unit(given).replace("US ", ""))
    if unit.kind == own.kind == "length" and unit.size != own.size:
        raise SillmarkError(
            f"“{x.name}” is in {unit.name}, but {name} is in {own.name}. Choose a CRS in"
            f" {unit.name} or none, or correct the unit in the file."
        )
    return given, Note("crs", f"The coordinates are in {name}.", warning=False)


def _unplaced(
    unit: Unit, reach: float, may_be_degrees: bool, by_unit: Mapping[str, Crs]
) -> tuple[Crs, Note]:
    """A local grid keeps the unit that the headings state, so that distances carry it."""
    cure = "set the CRS if the points must line up with other layers"
    if unit.kind == "length" and unit.size in _GRID_UNITS and reach * unit.size <= _GRID_REACH:
        name = _GRID_UNITS[unit.size][1]
        text = f"Took the coordinates as a local grid in {name}; {cure}."
        return by_unit[name], Note("no-crs", text)
    cure = "set it, so that distances have a unit and the points line up with other layers"
    if may_be_degrees:
        cure = "set it to EPSG:4326 if they are degrees, or distances will be wrong"
    return Crs(), Note("no-crs", f"The coordinates have no CRS; {cure}.")
