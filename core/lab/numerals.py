"""Numbers written with either decimal mark, and with or without marks between thousands."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from ..messages import SillmarkError

DECIMALS = ("auto", "point", "comma")

NUMERAL = r"[+-]?(?:[0-9]|[.,][0-9])(?:[0-9.,]|[ '][0-9]{3})*(?:[eEdD][+-]?[0-9]+)?"
"""Any text that may be a number. `to_float` decides whether it is one."""

TRUE_NUMBER = "e0"
"""The suffix of a numeral that was stored as a number, and so shows no decimal mark."""

_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_EXPONENT = r"(?P<exponent>(?:[eEdD][+-]?[0-9]+)?)"
_UNGROUPED = re.compile(rf"(?P<whole>[+-]?[0-9]*)(?P<fraction>(?:[.,][0-9]*)?){_EXPONENT}")
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9][0-9]{0,2}(?P<gap>[ '.,])[0-9]{3}(?:(?P=gap)[0-9]{3})*)"
    rf"(?P<fraction>(?:(?!(?P=gap))[.,][0-9]*)?){_EXPONENT}"
)


def is_ambiguous(numeral: str) -> bool:
    """Whether the mark may be a decimal mark or stand between thousands, as in `1,234`."""
    return _EITHER.fullmatch(numeral) is not None


def to_float(numeral: str, decimal: str = "point") -> float:
    """The numeral's value, or NaN. `decimal` only settles the ambiguous ones."""
    if is_ambiguous(numeral):
        thousands = "," if decimal == "point" else "."
        numeral = numeral.replace(thousands, "")
    try:
        value = float(numeral.replace(",", "."))
    except ValueError:
        parts = _UNGROUPED.fullmatch(numeral) or _GROUPED.fullmatch(numeral)
        if parts is None or not any(map(str.isdigit, parts["whole"] + parts["fraction"])):
            return math.nan
        whole = re.sub(r"[ '.,]", "", parts["whole"])
        value = float(f"{whole}.{parts['fraction'][1:]}e{parts['exponent'][1:] or 0}")
    return value if math.isfinite(value) else math.nan


def marks_shown(numerals: Iterable[str]) -> set[str]:
    """The decimal marks, "point" and "comma", that these numerals can only be written in."""
    shown: set[str] = set()
    for numeral in numerals:
        point, comma = numeral.rfind("."), numeral.rfind(",")
        if point == comma or numeral.endswith(TRUE_NUMBER):
            continue
        last = "." if point > comma else ","
        mark = "point" if (last == ".") == (numeral.count(last) == 1) else "comma"
        if mark not in shown and not is_ambiguous(numeral) and not math.isnan(to_float(numeral)):
            shown.add(mark)
    return shown


def check_decimal(decimal: str) -> None:
    if decimal not in DECIMALS:
        raise SillmarkError(f"The decimal mark must be auto, point or comma, not '{decimal}'.")


def choose_decimal(numerals: list[str], decimal: str, points_are_ambiguous: bool = False) -> str:
    """The decimal mark for a column's ambiguous numerals: as given, or as the others show.

    If the column has no comma, a point is the decimal mark, unless `points_are_ambiguous`.
    """
    if decimal != "auto":
        return decimal
    if not points_are_ambiguous and not any(
        "," in numeral or numeral.count(".") > 1 for numeral in numerals
    ):
        return "point"
    shown = marks_shown(numerals)
    if len(shown) == 1:
        return shown.pop()
    ambiguous = next(filter(is_ambiguous, numerals), None)
    if ambiguous is None:
        return "point"
    raise SillmarkError(
        f"'{ambiguous}' may mean {ambiguous.replace(',', '.')} or {re.sub('[.,]', '', ambiguous)},"
        " and the rest of the column does not show which. Set the decimal mark (DECIMAL) to point"
        " or comma."
    )
