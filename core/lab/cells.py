"""One cell of a laboratory's table, and the qualifiers and flags that go with it."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from enum import IntEnum
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

from ..messages import listed
from .names import phrases
from .numerals import NUMERAL, TRUE_NUMBER
from .units import read_unit

LONGEST_CELL = 100
FREE_PRODUCT = "NAPL"
"""The cell of a sample from a well that holds free product."""


class Status(IntEnum):
    """What a result is. BELOW and ABOVE come with a limit in place of a value."""

    DETECTED = 0
    BELOW = 1
    ABOVE = 2
    MISSING = 3
    REJECTED = 4
    UNREADABLE = 5


class Cell(NamedTuple):
    """A cell taken apart. A `numeral` stays text until the column's decimal mark is known."""

    status: Status
    numeral: str = ""
    unit: str = ""


# Words are compared in lower case, without accents, spaces or punctuation.
_BELOW = phrases(
    "nd nn bdl bld bql blq brl bmdl blod bloq lod loq lor dl mdl rl pql ql ld lq bg nwg ng lt "
    "nondetect nondetected notdetected undetected nodetect below belowdetection belowlimit "
    "belowdetectionlimit belowlod belowloq lessthan left censored nichtnachweisbar "
    "nichtnachgewiesen nondetecte nodetectado nonedetected"
)
_ABOVE = phrases("gt above greaterthan right overrange tntc adl uloq")
_MISSING = phrases(
    "na nan ns nm nt nr nu ka null none nodata missing notsampled notanalysed notanalyzed "
    "nottested notmeasured notreported notavailable nosample is ins lnr"
)
_REJECTED = phrases("r ur ru jr rj rejected reject")
_DETECTED = phrases("detect detected estimated est tr trace ok eq uncensored")
_YES = phrases("y yes true t 1 ja j oui si wahr vrai x")
_NO = phrases("n no false f 0 nein non falsch faux")

_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "‐": "-", "’": "'", "≤": "<", "⩽": "<", "≦": "<", "≥": ">",
     "⩾": ">", "≧": ">", "\ufeff": None, "\u200b": None}
)  # fmt: skip
_SUPERSCRIPTS = re.compile(r"(?<=[0-9])[⁰¹²³⁴-⁹⁻]")
_POWER_OF_TEN = re.compile(r"(?<=[0-9]) ?[x×*·] ?10\^(?=[+-]?[0-9])")
_SIMPLE = re.compile(r"(<?) ?(-?[0-9]{1,30}(?:[.,][0-9]{1,30})?(?:e[+-]?[0-9]{1,3})?)")
_PARTS = re.compile(rf"([^0-9]*?)({NUMERAL})(.*)")
_UNCERTAINTY = re.compile(rf"^ ?(?:±|\+/-) ?{NUMERAL}")
_CODES = re.compile(r"(?:[JB]?U|[JBDENHPQX])[JBDENHPQX]{0,2}[0-9]?[+*-]*|\*+")


def as_text(cell: object) -> str:
    """A cell as text, with no spaces around it. Nulls of every kind give ""."""
    if isinstance(cell, str):
        return cell.strip()
    if type(cell) is float:
        return "" if math.isnan(cell) else repr(cell).removesuffix(".0")
    if cell is None:
        return ""
    if isinstance(cell, bytes):
        return cell.decode("utf-8", "replace").strip()
    if isinstance(cell, (Real, Decimal)) and not isinstance(cell, bool):
        try:
            value = float(cell)
        except (OverflowError, ValueError):
            return "inf"
        return "" if math.isnan(value) else repr(value).removesuffix(".0")
    text = str(cell).strip()
    return "" if text == "NULL" else text


def as_result(cell: object) -> str:
    """Like `as_text`, but the true number 1.234 stays apart from the text, which may mean 1234."""
    if isinstance(cell, str):
        return cell.strip()
    text = as_text(cell)
    is_fraction = isinstance(cell, (Real, Decimal)) and "." in text and "e" not in text
    return text + TRUE_NUMBER if is_fraction else text


@lru_cache(maxsize=32768)
def read_cell(text: str) -> Cell:
    """Take a cell's text apart."""
    if simple := _SIMPLE.fullmatch(text):
        return Cell(Status.BELOW if simple[1] else Status.DETECTED, simple[2])
    if len(text) > LONGEST_CELL or _SUPERSCRIPTS.search(text):
        return Cell(Status.UNREADABLE)
    text = _POWER_OF_TEN.sub("e", _tidy(text))
    parts = _PARTS.fullmatch(text)
    if parts is None:
        return Cell(_without_number(text))
    before, numeral, after = parts.groups()
    after, unit = _split_unit(_UNCERTAINTY.sub("", after))
    statuses = {_beside_number(before), _beside_number(after)}
    bracketed = before.strip() in ("(", "[") and not after.strip(" )]")
    # Brackets alone mean a limit to some, an estimate or a negative number to others.
    if None in statuses or bracketed or statuses == {Status.BELOW, Status.ABOVE}:
        return Cell(Status.UNREADABLE)
    return Cell(max(status for status in statuses if status is not None), numeral, unit)


@lru_cache(maxsize=4096)
def read_qualifier(text: str, yes_means: Status | None = None) -> Status | None:
    """What a qualifier says of its result, or None if it is not known.

    In a field of flags, `yes_means` is DETECTED or BELOW. An empty qualifier is MISSING.
    """
    if len(text) > LONGEST_CELL:
        return None
    text = _tidy(text)
    flag = read_flag(text)
    if flag is not None and yes_means is not None:
        return Status.DETECTED if flag == (yes_means == Status.DETECTED) else Status.BELOW
    if _without_number(text) == Status.MISSING:
        return Status.MISSING
    return _beside_number(text)


def read_flag(text: str) -> bool | None:
    """Yes or no, in the usual spellings, or None."""
    word = text.lower().removesuffix(".0").removesuffix(",0")
    return True if word in _YES else False if word in _NO else None


def quoted(texts: Iterable[str]) -> str:
    """The first few of some cells, for a message."""
    return listed([f"'{text[:40]}'" for text in sorted(texts)])


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS).replace("μ", "µ")
    return " ".join(text.replace("&lt;", "<").replace("&gt;", ">").split()).lstrip("'")


def _squash(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).lower()))


def _without_number(text: str) -> Status:
    word = _squash(text)
    if not word and not text.strip("-./_ ") or word in _MISSING:
        return Status.MISSING
    status = _beside_number(_split_unit(text)[0])
    return Status.UNREADABLE if status is None or status == Status.DETECTED else status


def _split_unit(text: str) -> tuple[str, str]:
    """The qualifiers among the words, and the unit among them."""
    words = text.split()
    if words and words[-1].endswith(")") and "(" not in text:
        words[-1] = words[-1][:-1]
    if len(words) <= 5:
        for length in range(len(words), 0, -1):
            for start in range(len(words) - length + 1):
                unit = read_unit(" ".join(words[start : start + length]))
                last = words[start + length - 1]
                # A qualifier may follow a unit, and must not pass for a part of it.
                if unit.known and _beside_number(last) is None:
                    return " ".join(words[:start] + words[start + length :]), unit.name
    return text, ""


def _beside_number(text: str) -> Status | None:
    """What the signs, words and laboratory codes beside a number say, or None."""
    found = {status for sign, status in (("<", Status.BELOW), (">", Status.ABOVE)) if sign in text}
    rest = re.sub(r"[<>=~≈()\[\]@:,;]", " ", text)
    whole = _word(rest) if rest.strip() else Status.DETECTED
    words = {whole} if whole is not None else set(map(_word, rest.replace("/", " ").split()))
    if None in words or len(found) > 1:
        return None
    if Status.REJECTED in words:
        return Status.REJECTED
    return found.pop() if found else max((w for w in words if w is not None), default=None)


def _word(text: str) -> Status | None:
    word = _squash(text)
    for words, status in (
        (_BELOW, Status.BELOW),
        (_ABOVE, Status.ABOVE),
        (_REJECTED, Status.REJECTED),
        (_DETECTED, Status.DETECTED),
    ):
        if word in words:
            return status
    if _CODES.fullmatch(text.strip().upper()):
        return Status.BELOW if "u" in word else Status.DETECTED
    return None
