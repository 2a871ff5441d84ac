"""The CRS in which distances are measured, and getting coordinates into it."""

from __future__ import annotations

from concurrent.futures import Future
from functools import cache
from threading import Event, Thread
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
    QgsUnitTypes,
)

from ..core.messages import Note, SillmarkError

_WIDEST_FOR_UTM = 6.0
"""Degrees from a site's middle. Beyond this, one UTM zone would stretch distances by over 1 %."""


_EARTH_RADIUS, _MOST_DISTORTION = 6.371e6, 0.02
UNDEFINED = 'WKT:LOCAL_CS["Undefined Cartesian SRS"]'
"""No CRS, in a GeoPackage. The default is its geographic twin, which QGIS takes as degrees."""


@cache
def lasting_crs(definition: str) -> Crs:
    """From a code such as `EPSG:4326`, or from text after `PROJ:` or `WKT:`.

    QGIS empties a CRS, and may empty its cached copy, when the thread that made it ends. A
    transform to it then changes nothing, without an error. So this thread never ends.
    """
    made: Future[Crs] = Future()

    def keep() -> None:
        made.set_result(Crs(definition))
        Event().wait()

    Thread(target=keep, name="CRS keeper", daemon=True).start()
    return made.result()


def crs_of(source: Any) -> Crs:
    """A layer's CRS, which is invalid if a GeoPackage says that it is undefined."""
    crs = source.sourceCrs()
    undefined = crs.description().lower() in ("undefined cartesian srs", "undefined geographic srs")
    return Crs() if undefined else _lasting(crs)


def _lasting(crs: Crs) -> Crs:
    """A copy that outlives the thread on which the CRS was made.

    When a thread ends, QGIS empties each CRS that it made and that QGIS's cache shares. Such a CRS
    still says that it is valid. Changing the epoch takes a copy out of that cache.
    """
    if not crs.isValid():
        return crs
    emptied = crs.authid() and not crs.toWkt(Crs.WktVariant.WKT_PREFERRED_GDAL)
    own, epoch = Crs(crs.authid()) if emptied else Crs(crs), crs.coordinateEpoch()
    own.setCoordinateEpoch(-1.0)
    own.setCoordinateEpoch(epoch)
    return own


def crs_name(crs: Crs) -> str:
    if crs.authid():
        return f"{crs.description()} ({crs.authid()})"
    name = crs.description()
    return crs.toProj().split(" +x_0")[0] if name.lower() in ("", "unknown") else name


def distance_unit(crs: Crs) -> str:
    """`m`, `ft` and so on."""
    if not crs.isValid():
        return "map units"
    if "+units=us-ft" in crs.toProj():
        return "US ft"
    return QgsUnitTypes.toAbbreviatedString(crs.mapUnits()) or "map units"


def metres_per_unit(crs: Crs) -> float | None:
    """The length of a projected CRS's unit, if it is known."""
    units = QgsUnitTypes.DistanceUnit
    if not crs.isValid() or crs.mapUnits() == units.DistanceUnknownUnit:
        return None
    return QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), units.DistanceMeters)


def transformer(
    source: Crs, target: Crs, context: QgsCoordinateTransformContext
) -> QgsCoordinateTransform | None:
    """None if the two are the same, or if either is unknown and so taken to be the other."""
    if not (source.isValid() and target.isValid()) or source == target:
        return None
    return QgsCoordinateTransform(source, target, context)


def transformed(points: np.ndarray, transform: QgsCoordinateTransform | None) -> np.ndarray:
    """Points in another CRS, with NaN for those that have no place in it."""
    known = np.isfinite(points[:, :2]).all(axis=1)
    if transform is None or not known.any():
        return points
    result = points.copy()
    result[known, :2] = _transformed_at_once(points[known], transform)
    result[~np.isfinite(result).all(axis=1)] = np.nan
    return result


def _transformed_at_once(points: np.ndarray, transform: QgsCoordinateTransform) -> np.ndarray:
    """As the vertices of one line, which QGIS transforms in one call. A failure halves the line."""
    if len(points) <= 50_000:  # longer calls would hold up the GUI
        line = QgsLineString(points[:, 0].tolist(), points[:, 1].tolist())
        try:
            line.transform(transform)
            return np.frombuffer(bytes(line.asWkb()), offset=9).reshape(-1, 2)
        except QgsCsException:
            if len(points) == 1:
                return np.full((1, 2), np.nan)
    return np.vstack([_transformed_at_once(half, transform) for half in np.array_split(points, 2)])


def working_crs(
    crs: Crs, points: np.ndarray, context: QgsCoordinateTransformContext
) -> tuple[Crs, tuple[Note, ...]]:
    """The layer's own CRS, unless it is in degrees or Mercator: then a local one in metres."""
    points = points[np.isfinite(points).all(axis=1), :2]
    if not len(points):
        return crs, ()
    if not (
        crs.isValid() and (crs.isGeographic() or crs.projectionAcronym() in ("merc", "webmerc"))
    ):
        return crs, _crs_warnings(crs, points) or _distortion(crs, points, context)
    wgs84 = lasting_crs("EPSG:4326")
    degrees = transformed(points[:: 1 + len(points) // 5000], transformer(crs, wgs84, context))
    on_earth = (np.abs(degrees) <= (360, 90)).all(axis=1)
    if on_earth.mean() < 0.5:
        raise SillmarkError(
            f"The layer's CRS is {crs_name(crs)}, but coordinates such as ({points[0, 0]:g},"
            f" {points[0, 1]:g}) do not fit it. Set the layer's true CRS in its properties."
        )
    local = _local_crs(*degrees[on_earth].T)
    text = f"Distances are measured, and rasters made, in {crs_name(local)}."
    notes = _distortion(
        local, transformed(degrees[on_earth], transformer(wgs84, local, context)), context
    )
    return local, (Note("projected", text, warning=False), *notes)


def _local_crs(longitudes: np.ndarray, latitudes: np.ndarray) -> Crs:
    rough = np.degrees(np.angle(np.exp(1j * np.radians(longitudes)).mean()))
    eastward = (longitudes - rough + 180) % 360 - 180  # unbroken across the date line
    longitude = (rough + np.median(eastward) + 180) % 360 - 180
    latitude = float(np.median(latitudes))
    reach = np.quantile(np.abs(eastward - np.median(eastward)), 0.8, method="lower")
    if reach <= _WIDEST_FOR_UTM / 2 and -80 < latitude < 84:
        zone = min(int((longitude + 180) // 6) + 1, 60)
        return lasting_crs(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}")
    return lasting_crs(
        f"PROJ:+proj=laea +lat_0={latitude:.1f} +lon_0={longitude:.1f} +x_0=0 +y_0=0"
        " +datum=WGS84 +units=m +no_defs"
    )


def _crs_warnings(crs: Crs, points: np.ndarray) -> tuple[Note, ...]:
    """A local grid starts near its origin; a site in degrees is small, and far from it."""
    low, high = np.quantile(points, [0.05, 0.95], axis=0)
    size = float((high - low).max())
    in_degrees = (np.abs([low, high]) <= (180, 90)).all() and size < 15
    if in_degrees and np.abs((low + high) / 2).max() > 2 * size:
        labelled = f"is {crs_name(crs)}" if crs.isValid() else "is not set"
        text = (
            f"The coordinates look like degrees, but the layer's CRS {labelled}:"
            " if they are, set it to EPSG:4326 in the layer's properties."
        )
        return (Note("degrees", text),)
    if not crs.isValid():
        return (Note("no-crs", "The layer has no CRS, so distances are in map units.", (), False),)
    return ()


def _distortion(
    crs: Crs, points: np.ndarray, context: QgsCoordinateTransformContext
) -> tuple[Note, ...]:
    """A step east and a step north at some of the points, against their length on the ground."""
    metres = metres_per_unit(crs)
    if not metres or not (to_degrees := transformer(crs, lasting_crs("EPSG:4326"), context)):
        return ()
    starts = points[:: 1 + len(points) // 200]
    ends = (starts[:, None] + np.array([(0, 0), (10, 0), (0, 10)]) / metres).reshape(-1, 2)
    ends = np.radians(transformed(ends, to_degrees)).reshape(-1, 3, 2)
    east, north = np.moveaxis(ends[:, 1:] - ends[:, :1], -1, 0)
    east = np.angle(np.exp(1j * east)) * np.cos(ends[:, :1, 1])
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.abs(10 / (np.hypot(east, north) * _EARTH_RADIUS) - 1).max(axis=1)
    errors = errors[np.isfinite(errors)]
    least, error = np.quantile(errors, [0.05, 0.95], method="lower") if len(errors) else (0, 0)
    wide = error - least > _MOST_DISTORTION
    cure = "map one region at a time" if wide else "reproject the layer to a local CRS"
    text = (
        f"At this site, {crs_name(crs)} distorts distances by up to {100 * error:.0f} %, and so"
        f" ranges and areas: {cure}."
    )
    return (Note("distorted", text),) if error > _MOST_DISTORTION else ()


def not_projectable(what: str) -> SillmarkError:
    return SillmarkError(f"{what} has no place in the samples' CRS. Check the CRS of both.")
