"""Which columns hold the coordinates, and angles in degrees, minutes and seconds."""

from __future__ import annotations

import math
import re

from . import names as known
from .layout import Layout, Role
from .tables import Table
from .units import read_unit

_AROUND = (
    "coordinates?|coords?|koord|coordonnees?|collar|utm|deg(?:rees)?|dd|dms|dec(?:imal)?|wgs|nad"
    "|gda|mga|etrs|osgb|bng|gps|lambert|rd|gk|location|loc|site|well|hole|station|sample|point"
    "|measure|local|grid|proj|va|84|83|27|89|93|94|2020"
)
_AXES = {
    "x": "x|east(?:ings?)?",
    "y": "y|north(?:ings?)?",
    "lon": "(?:longitude|longitud|long|lon|lng)[ew]?",
    "lat": "(?:latitude|latitud|lat)[ns]?",
}
_NAMES = {
    axis: re.compile(rf"(?:{_AROUND}){{0,3}}(?:{name})(?:{_AROUND}){{0,3}}")
    for axis, name in _AXES.items()
}
_IN_FULL = {"easting": "x", "northing": "y", "longitude": "lon", "latitude": "lat"}
"""These end the name of a coordinate, whatever comes before them."""
_PART = r"([0-9]{1,3}(?:[.,][0-9]+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?){_PART}(?:(?: ?[°º˚d:] ?|[ -]){_PART}(?:(?: ?['′’m:] ?|[ -]){_PART})?)?"
    r" ?[°º˚'′’\"″”]{0,2} ?([NSEW]?)"
)
_MARKED = re.compile("[°º˚:NSEW]")


def axis_of(name: str) -> str:
    """One of x, y, lon and lat for a heading such as `XCOLLAR` or `LAT_DEG`, or else ""."""
    text = known.key(name)
    found = next((axis for axis, pattern in _NAMES.items() if pattern.fullmatch(text)), "")
    last = "".join(known.words(known.split_unit(name)[0])[-1:])
    found = found or _IN_FULL.get(last, "")
    return found or ("x" if text in known.EASTINGS else "y" if text in known.NORTHINGS else "")


def place_coordinates(table: Table, layout: Layout) -> Layout:
    """Take the y nearest to the x, and of its kind: a column Y may also be yttrium."""
    rows = layout.body(table)
    axes = {
        index: axis
        for index in layout.find(Role.IGNORE)
        if (axis := axis_of(layout.columns[index].name))
        and "/" not in read_unit(layout.columns[index].unit).kind
        and (not rows or any(cell != "" for cell in table.column(index, rows)))
    }
    # `Site_Longitude` comes before `Nearest_Town_Longitude`.
    plain = [
        i
        for i in axes
        if any(p.fullmatch(known.key(layout.columns[i].name)) for p in _NAMES.values())
    ]
    for x in dict.fromkeys([*layout.named(known.EASTINGS), *plain, *axes]):
        partner = {"x": "y", "lon": "lat"}.get(axes.get(x, ""))
        is_bare = known.key(layout.columns[x].name) == "x"
        fitting = [
            (is_bare != (known.key(layout.columns[y].name) == "y"), abs(y - x), y)
            for y, axis in axes.items()
            if axis == partner
        ]
        if fitting:
            return layout.guessing(x, Role.X).guessing(min(fitting)[-1], Role.Y)
    for x in layout.named(("e",)):  # N alone is nitrogen
        for y in {x - 1, x + 1}.intersection(layout.named(("n",))):
            if not any("/" in read_unit(layout.columns[i].unit).kind for i in (x, y)):
                return layout.guessing(x, Role.X).guessing(y, Role.Y)
    return layout


def with_degrees(table: Table, layout: Layout) -> Layout:
    """Coordinates that are written as angles are in degrees, whatever their headings."""
    for index in layout.find(Role.X) + layout.find(Role.Y):
        texts = [text for text in table.texts(index, layout.sampled(table, 50)) if text]
        if 2 * sum(not math.isnan(read_angle(text)) for text in texts) > len(texts):
            layout = layout.changed({index: {"unit": "°"}})
    return layout


def read_angle(text: str, is_degrees: bool = False) -> float:
    """`52°42'10.8"N`, `-3:06:25` or `W 3.107` in degrees. NaN for all else, and plain numbers.

    Parts with only spaces between them are read if the column `is_degrees`.
    """
    parts = _ANGLE.fullmatch(" ".join(text[:60].split()))
    if parts is None:
        return math.nan
    before, sign, *numerals, after = parts.groups("")
    given = [float(numeral.replace(",", ".")) for numeral in numerals if numeral]
    if not (_MARKED.search(text) or (is_degrees and len(given) > 1)) or (before and after):
        return math.nan
    if given[0] > 360 or max(given[1:], default=0) > 60 or any(part % 1 for part in given[:-1]):
        return math.nan
    degrees = sum(part / 60**place for place, part in enumerate(given))
    return -degrees if sign == "-" or before + after in ("S", "W") else degrees


def angle_parts(layout: Layout, index: int) -> dict[str, int]:
    """The columns of minutes, seconds and hemisphere that go with a column such as `LAT_DEG`."""
    axis = axis_of(layout.columns[index].name)
    kinds = {
        "min": "min(?:utes?)?|m",
        "sec": "sec(?:onds?)?|s",
        "side": "dir|hem(?:isphere)?|ns|ew",
    }
    return {
        kind: other
        for other in range(index + 1, min(index + 4, len(layout.columns)))
        for kind, ending in kinds.items()
        if axis in ("lon", "lat")
        and re.fullmatch(
            rf"(?:{axis}(?:g|g?itude)?)?(?:{ending})",
            "".join(known.words(layout.columns[other].name)),
        )
        and len(layout.columns[other].name) > 1
    }
