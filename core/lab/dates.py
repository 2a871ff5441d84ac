"""Dates as laboratories and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, timedelta

from ..messages import SillmarkError
from .names import tidy

DATE_ORDERS = ("auto", "dmy", "mdy")

_MONTHS = (
    "jan|ene", "f[eé][bv]", "mar|mär|mrz|mrt", "a[pbv]r", "ma[yi]|mei", "jun|juin",
    "jul|juil", "aug|ago|ao[uû]", "sep", "o[ck]t", "nov", "d[eéi][cz]",
)  # fmt: skip
_TIME = re.compile(r"[ T,]+[0-9]{1,2}:[0-9]{2}.*")
_NUMERIC = re.compile(r"([0-9]{1,4})([-./ ]) ?([0-9]{1,2})\2 ?([0-9]{1,4})")
_SERIAL_ZERO = date(1899, 12, 30)


class AmbiguousDate(SillmarkError):
    """Day and month could be either way round."""


def read_dates(texts: Iterable[str], order: str = "auto") -> dict[str, date | None]:
    """The date of each text, or None. The whole column settles the order of day and month."""
    distinct = list(dict.fromkeys(texts))
    if order != "auto":
        return {text: _read_date(text, order) for text in distinct}
    day_first = {text: _read_date(text, "dmy") for text in distinct}
    month_first = {text: _read_date(text, "mdy") for text in distinct}
    differing = [text for text in distinct if day_first[text] != month_first[text]]
    ambiguous = [text for text in differing if day_first[text] and month_first[text]]
    shown = {"dmy" if day_first[text] else "mdy" for text in set(differing) - set(ambiguous)}
    if not shown and all("." in _TIME.sub("", text) for text in ambiguous):
        return day_first
    if ambiguous and len(shown) != 1:
        text = ambiguous[0]
        raise AmbiguousDate(
            f"The date '{text}' may be {day_first[text]} or {month_first[text]}; "
            "set the date order (DATE_ORDER) to day first or month first."
        )
    first, second = (month_first, day_first) if shown == {"mdy"} else (day_first, month_first)
    return {text: first[text] or second[text] for text in distinct}


def _read_date(text: str, order: str) -> date | None:
    text = _TIME.sub("", tidy(text[:60])).lower()
    if re.fullmatch(r"[2-6][0-9]{4}(\.[0-9]+)?", text):  # a spreadsheet's count of days
        return _SERIAL_ZERO + timedelta(days=int(text[:5]))
    if re.fullmatch(r"(19|20)[0-9]{6}(t?[0-2][0-9]([0-5][0-9]){1,2})?", text):
        return _date(text[:4], text[4:6], text[6:8])
    if parts := _NUMERIC.fullmatch(text):
        first, _, second, third = parts.groups()
        if len(first) == 4:
            return _date(first, second, third)
        return _date(third, second, first) if order == "dmy" else _date(third, first, second)
    numbers = re.findall(r"[0-9]+", text)
    months = [i for i, name in enumerate(_MONTHS, 1) if re.search(rf"(?<![a-z])({name})", text)]
    if len(numbers) != 2 or len(months) != 1:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _date(year, str(months[0]), day)


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as POSIX has it
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def read_year(text: str) -> int | None:
    """The year of a sample that has no more of a date than that."""
    return int(text) if re.fullmatch("(19|20)[0-9]{2}", text) else None


def share_of_dates(texts: Iterable[str]) -> float:
    """The share of dates and years among the distinct texts that are not empty."""
    filled = set(texts) - {""}
    dated = (
        read_year(text) or _read_date(text, "dmy") or _read_date(text, "mdy") for text in filled
    )
    return sum(map(bool, dated)) / max(len(filled), 1)


def is_iso(text: str) -> bool:
    """Whether a date was read for certain, and so is written as in 2024-01-31."""
    return re.fullmatch(r"\d{4}-\d\d-\d\d", text) is not None and bool(_date(*text.split("-")))
