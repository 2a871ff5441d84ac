"""What can be told of a chemical or a medium from the way that it is written."""

from __future__ import annotations

import re
from functools import lru_cache

from .names import key, phrases, words

ELEMENTS = frozenset(
    phrases(
        "Li Be B C N O F Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Rb "
        "Sr Y Zr Nb Mo Ru Rh Pd Ag Cd In Sn Sb Te I Cs Ba La Ce Pr Nd Sm Eu Gd Tb Dy Ho Er Tm Yb "
        "Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Ra Th U Pu"
    )
)
_COMMON = frozenset(
    phrases(
        "arsenic cadmium chromium copper iron lead manganese mercury nickel zinc benzene toluene "
        "ethylbenzene xylene naphthalene nitrate chloride sulphate sulfate ph tph blei zink kupfer "
        "arsen plomb cuivre plomo cobre lood koper"
    )
)
_MEDIA = {
    "soil": "soil soils solid solids so boden sol grond",
    "sediment": "sediment",
    "leachate": "leachate leach leached eluate eluat tclp splp lixiviat",
    "water": "water liquid aqueous groundwater wasser grundwasser eau",
    "gas": "gas vapour vapor air bodenluft",
}
_MEDIUM_OF = {word: medium for medium, names in _MEDIA.items() for word in names.split()}
_USUAL_FOR_SOIL = frozenset(phrases("tot total dry dw dw105"))
_CAS = re.compile(r"0*([1-9][0-9]{1,6}-[0-9]{2})-([0-9])")


def is_chemical(name: str) -> bool:
    """Whether this is an element's symbol, a CAS number, or one of the commonest analytes."""
    return name in ELEMENTS or key(name) in _COMMON or bool(cas_number(name))


def chemical_key(name: str) -> str:
    """The form in which names are compared. Case is ignored, except that CO is not cobalt, Co."""
    return name if name == "CO" else name.casefold()


def cas_number(text: str) -> str:
    """The CAS registry number, if the text is one with the right check digit; or else ""."""
    parts = _CAS.fullmatch(text)
    if parts is None:
        return ""
    digits = parts[1].replace("-", "")[::-1]
    total = sum(place * int(digit) for place, digit in enumerate(digits, 1))
    return f"{parts[1]}-{parts[2]}" if total % 10 == int(parts[2]) else ""


@lru_cache(maxsize=4096)
def medium_of(label: str) -> str:
    """Soil, sediment, leachate, water or gas, for a label such as `SOLID_TOT`; or else ""."""
    parts = [part.rstrip("0123456789") for part in words(label[:80])]
    if "leachate" in map(_MEDIUM_OF.get, parts):
        return "leachate"
    if parts[:2] in (["ground", "water"], ["surface", "water"]):
        return "water"
    if parts[:1] == ["soil"] and parts[1:2] and _MEDIUM_OF.get(parts[1]) == "gas":
        return "gas"
    return _MEDIUM_OF.get(parts[0], "") if parts else ""


@lru_cache(maxsize=4096)
def plain_medium(label: str) -> str:
    """One spelling for each medium and preparation: `SOLID` and `SOLID_TOT` are both `soil`."""
    medium, parts = medium_of(label), words(label)
    if medium == "soil":
        return " ".join([medium, *(part for part in parts[1:] if part not in _USUAL_FOR_SOIL)])
    if parts[:1] in (["leach"], ["liquid"]):
        return " ".join([medium, *parts[1:]])
    return label.casefold() if not medium else " ".join(parts)
