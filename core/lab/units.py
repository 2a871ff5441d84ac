"""Units of measurement: their spellings, and which can be converted into which."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ..messages import SillmarkError

# Sizes are powers of ten of a gram, a litre, a becquerel and so on.
_PREFIXES = {"k": 3, "": 0, "d": -1, "c": -2, "m": -3, "u": -6, "n": -9, "p": -12}
_AMOUNTS = ("g", "mol", "eq", "bq", "ci", "s")
_PER = {
    "g": ("g", 0), "100g": ("g", 2), "kg": ("g", 3), "t": ("g", 6),
    "ml": ("l", -3), "cm3": ("l", -3), "100ml": ("l", -1), "dl": ("l", -1),
    "l": ("l", 0), "dm3": ("l", 0), "m3": ("l", 3),
    "cm": ("m", -2), "m": ("m", 0),
}  # fmt: skip
_FRACTIONS = {"%": -2, "wt%": -2, "pct": -2, "‰": -3, "ppm": -6, "ppb": -9, "gpt": -6}
_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
_OTHERS = {
    "ppt", "ppmv", "ppbv", "ntu", "fnu", "su", "ph", "mv", "°c", "°f", "°", "cps", "opt", "%vol",
    "%lel", "mmhg", "mbar", "hpa", "kpa",
}  # fmt: skip
_SPELLINGS = {
    "feet": "ft", "foot": "ft", "inch": "in", "inches": "in", "percent": "%",
    "metre": "m", "metres": "m", "meter": "m", "meters": "m",
    "deg": "°", "degree": "°", "degrees": "°", "decimaldegrees": "°", "degc": "°c", "degf": "°f",
    "phunit": "ph", "phunits": "ph", "stdunits": "ph", "standardunits": "ph",
    "wt%": "%", "%wt": "%", "weight%": "%", "%w/w": "%", "%m/m": "%", "mass%": "%", "gew%": "%",
    "ma%": "%", "%vol": "%vol", "vol%": "%vol", "%v/v": "%vol",
    "maod": "m", "masl": "m", "mbgl": "m", "mbgs": "m", "ftbgs": "ft", "ftmsl": "ft",
}  # fmt: skip
_BASIS = re.compile(
    r"[ _,(-]*(?:(?P<dry>dry(?: ?w(?:eigh)?t)?|d\.?[wms]|t[sm]|m\.?s)"
    r"|(?P<wet>wet(?: ?w(?:eigh)?t)?|[wf]\.?w|os|fm))\.?\)?$"
)
_RATIO = re.compile(r"[^\W\d_]{1,8}[23]?/[0-9]{0,3}[^\W\d_]{1,4}[23]?(?: \w{1,6}){0,2}")


@dataclass(frozen=True)
class Unit:
    """Units of one `kind` differ by their `size`. `basis` is "dry", "wet" or not stated."""

    name: str
    kind: str
    size: float = 1.0
    basis: str = ""
    known: bool = True


@lru_cache(maxsize=4096)
def read_unit(text: str) -> Unit:
    """Any text as a unit. One that is not known converts only into itself."""
    name = " ".join(text.strip().split())
    name = name.replace("Âµ", "µ")  # UTF-8 that was once opened as Windows-1252
    if name[:1] + name[-1:] in ("[]", "()"):
        name = name[1:-1].strip()
    key = unicodedata.normalize("NFKC", name).lower().replace("μ", "u").replace("mcg", "ug")
    key = re.sub(r"[ ·.*](\w{1,2}) ?\^?[-−]1\b", r"/\1", key).replace("^", "")
    key = re.sub(r" ?/ ?| per ", "/", key)
    stated = _BASIS.search(key) if "/" in key or key.startswith(("%", "pp")) else None
    if stated and (sized := _kind_and_size(key[: stated.start()])):
        return Unit(name, *sized, basis="dry" if stated["dry"] else "wet")
    key = _SPELLINGS.get(re.sub("[ .-]", "", key), key)
    if sized := _kind_and_size(key):
        return Unit(name, *sized)
    is_ratio = _RATIO.fullmatch(key) is not None and key != "n/a"
    return Unit(name, key, known=key in _OTHERS or is_ratio)


def _kind_and_size(key: str) -> tuple[str, float] | None:
    if key in _FRACTIONS:
        return "g/g", 10.0 ** _FRACTIONS[key]
    if key in _METRES:
        return "length", _METRES[key]
    above, _, below = key.partition("/")
    if below in _PER:
        per, power = _PER[below]
        for amount in _AMOUNTS:
            if above.endswith(amount) and above[: -len(amount)] in _PREFIXES:
                return f"{amount}/{per}", 10.0 ** (_PREFIXES[above[: -len(amount)]] - power)
    return None


def is_length(text: str) -> bool:
    return read_unit(text).kind == "length"


def short_name(text: str) -> str:
    """`m` for `metres`. Any other unit stays as it is written."""
    return _SPELLINGS[text.lower()] if text.lower() in _SPELLINGS and is_length(text) else text


def scaled(value: float, factor: float) -> float:
    """Rounding keeps 0.07 mg/l at exactly 70 µg/l, so that equal limits stay equal."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


def length_factor(source: str, target: str) -> float:
    """From one unit of length to another, or 1 if either is not stated."""
    if is_length(source) and is_length(target):
        return conversion(read_unit(source), read_unit(target))
    return 1.0


def conversion(source: Unit, target: Unit) -> float:
    """What to multiply by, to go from one unit to another."""
    if source.kind != target.kind or {source.basis, target.basis} == {"dry", "wet"}:
        raise SillmarkError(
            f"Results in {source.name} cannot be converted to {target.name}. "
            "Keep the rows of one medium, or correct the units."
        )
    return float(f"{source.size / target.size:.14g}")
