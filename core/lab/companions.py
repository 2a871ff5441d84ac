"""Which fields hold the qualifier, the limit and the unit of a field of results."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from ..messages import Note, listed
from . import names as known
from .cells import Status

SHAPEFILE_NAME_LENGTH = 10

_ROLES = {
    "qualifier": known.DETECT_FLAGS + known.NON_DETECT_FLAGS + known.QUALIFIERS,
    "limit": known.LIMITS,
    "unit": known.UNITS,
    "limit_unit": known.LIMIT_UNITS,
}
_BESIDE_AN_ANALYTE = {"qualifier": ("q", "status", "det")}
# On their own these may be anything: a legal limit, a reduced level, a surveyor's remark.
_VAGUE = ("flag", "flags", "limit", "rl", "sign", "operator", "prefix", "qual", "cen")
_SHORTENED = {"qu": "qual", "qua": "qual", "fl": "flag", "fla": "flag", "un": "unit", "uni": "unit"}
_EVERY_ROLE = frozenset(phrase for phrases in _ROLES.values() for phrase in phrases)


@dataclass(frozen=True)
class Companions:
    """The names of the fields that go with a field of results, or "" for none."""

    qualifier: str = ""
    limit: str = ""
    unit: str = ""
    limit_unit: str = ""


def guess_companions(field: str, names: Sequence[str]) -> Companions:
    """Guess from names alone, and only where the guess is safe.

    A companion either carries the analyte's name (`Cd_flag`), or is a general one
    (`detect_flag`) in a table that has no other results that it could belong to.

    >>> guess_companions("Zn", ["Cd", "Cd_flag", "Zn", "Zn_LOD"])
    Companions(qualifier='', limit='Zn_LOD', unit='', limit_unit='')
    """
    found = {role: next(iter(candidates(field, names, role)), "") for role in _ROLES}
    if not found["limit"]:
        found["limit_unit"] = ""
    return Companions(**found)


def doubtful_companions(field: str, names: Sequence[str]) -> tuple[Note, ...]:
    """A warning about general flags that were not guessed, since they may be another field's."""
    if guess_companions(field, names).qualifier or not known.may_be_analyte(field):
        return ()
    clear = [phrase for phrase in _ROLES["qualifier"] if phrase not in _VAGUE]
    flags = [f"'{name}'" for name in names if name != field and _general_rank(name, clear) >= 0]
    if not flags:
        return ()
    text = (
        f"The field {listed(flags)} may mark non-detects, but was not applied; "
        f"choose it as the qualifier if it belongs to '{field}'."
    )
    return (Note("unused-qualifier", text),)


def candidates(field: str, names: Sequence[str], role: str) -> list[str]:
    """Every field that can safely play a role for `field`, the best first."""
    if role == "unit" and unit_field(field) in names:
        return [unit_field(field)]
    others = [name for name in names if name != field]
    own = {name: _own_rank(field, name, role) for name in others}
    ranks = {name: rank for name, rank in own.items() if rank >= 0}
    if _stem(field) in map(_stem, others):
        # Cd_ppm and Cd_ppb cannot both own Cd_flag.
        ranks = {name: rank for name, rank in ranks.items() if name.startswith(field)}
    if not ranks and role == "unit":
        ranks = dict.fromkeys(_shortened_unit(field, list(names)), 0)
    if not ranks and _stands_alone(field, others):
        vague = () if _is_result(field) else _VAGUE
        phrases = [each for each in _ROLES[role] if each not in vague]
        general = {name: _general_rank(name, phrases) for name in others}
        ranks = {name: rank for name, rank in general.items() if rank >= 0}
    return sorted(ranks, key=ranks.__getitem__)


@lru_cache(maxsize=32768)
def general_role(name: str) -> str:
    """The role of a field such as `detect_flag`, which names no analyte, or ""."""
    if name == "Q":
        return "qualifier"
    return next((role for role in _ROLES if _general_rank(name, _ROLES[role]) >= 0), "")


class Relatives:
    """For each field, the few names that `candidates` has to look at among very many."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._places = {name: index for index, name in enumerate(names)}
        self._longer: dict[tuple[str, ...], set[int]] = defaultdict(set)
        self._alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for name, index in self._places.items():
            self._alike[_stem(name)].append(index)
            for parts in {_words(name), tuple(known.words(name[:200]))}:
                for size in range(1, len(parts)):
                    # What follows or precedes an analyte's name must be a word for a role.
                    if _may_be_role(parts[size:]):
                        self._longer[parts[:size]].add(index)
                    if _may_be_role(parts[:-size]):
                        self._longer[parts[-size:]].add(index)
        self._general = {index for name, index in self._places.items() if general_role(name)}
        analytes = (i for name, i in self._places.items() if known.may_be_analyte(name))
        plain = (i for i in analytes if i not in self._general and not known.ends_in_role(names[i]))
        self._rivals = set(islice(plain, 2))

    def of(self, field: str) -> list[str]:
        """Empty if the field can have no companion."""
        near = self._longer[_stem(field)] | self._longer[tuple(known.words(field))] | self._general
        place = self._places[field]
        if any(name.lower().startswith("unit_") for name in self._names[place + 1 : place + 2]):
            near.add(place + 1)
        if near:
            near |= {place, *self._rivals, *self._alike[_stem(field)][:3]}
        return [self._names[index] for index in sorted(near)]


@lru_cache(maxsize=4096)
def _may_be_role(parts: tuple[str, ...]) -> bool:
    text = "".join(parts)
    return text in ("d", "q", "status") or any(role.startswith(text) for role in _EVERY_ROLE)


def cas_field(field: str) -> str:
    return f"cas_{field}"


def unit_field(field: str) -> str:
    """The name for a field's unit. Its start survives where a shapefile cuts names short."""
    return f"unit_{field}"


def flag_meaning(name: str) -> Status | None:
    """What a yes or a 1 means in a field of this name: DETECTED, BELOW, or None if unclear."""
    parts = known.words(name)
    runs = {"".join(parts[i:j]) for i in range(len(parts)) for j in range(i + 1, i + 4)}
    whole = "".join(parts)
    if runs & set(known.NON_DETECT_FLAGS) or re.search("(non|not|un)det|(?<!un)censor", whole):
        return None if runs & {"not", "right"} and "censor" in whole else Status.BELOW
    if runs & {*known.DETECT_FLAGS, "det"} or parts[:1] == ["d"] or "uncensor" in whole:
        return None if runs & {"no", "below", "under"} else Status.DETECTED
    if len(name) == SHAPEFILE_NAME_LENGTH and parts:
        for meaning, phrases in (
            (Status.BELOW, known.NON_DETECT_FLAGS),
            (Status.DETECTED, known.DETECT_FLAGS),
        ):
            if any(_rank(end, phrases, cut=True) >= 0 for end in (whole, parts[-1])):
                return meaning
    return None


def _is_result(name: str) -> bool:
    return _general_rank(name, known.RESULTS) >= 0


@lru_cache(maxsize=32768)
def _words(name: str) -> tuple[str, ...]:
    return tuple(known.words(known.split_unit(name)[0]))


def _stem(field: str) -> tuple[str, ...]:
    """The analyte's own words: `Cd_result` and `Cd (mg/kg)` both give cd."""
    parts = _words(field)
    return parts[:-1] if len(parts) > 1 and parts[-1] in known.RESULTS else parts


def _rank(text: str, phrases: Sequence[str], cut: bool) -> int:
    """Where the text stands among the phrases, or -1. A `cut` text may lack its end."""
    if text in phrases:
        return phrases.index(text)
    if cut and len(text) >= 2 and text not in _EVERY_ROLE:
        return next((i for i, phrase in enumerate(phrases) if phrase.startswith(text)), -1)
    return -1


def _general_rank(name: str, phrases: Sequence[str]) -> int:
    if name == "Nd":  # neodymium
        return -1
    text = "".join(_words(name))
    # `detection_` and `reporting_` could each be the start of a limit, its unit or a flag.
    cut = len(name) == SHAPEFILE_NAME_LENGTH and len(text) > 8 and not name.endswith("_")
    return _rank(text, phrases, cut)


def _own_rank(field: str, name: str, role: str) -> int:
    """The rank of a name made of the analyte's name and a word for the role, or -1."""
    parts = _words(name)
    if re.search(r"(?<![A-Za-z])Nd(?![A-Za-z])", name.replace(field, "", 1)):  # as in Sm_Nd
        return -1
    for stem, among in ((_stem(field), parts), (tuple(known.words(field)), known.words(name))):
        size = len(stem)
        if not 0 < size < len(among):
            continue
        phrases = _ROLES[role] + _BESIDE_AN_ANALYTE.get(role, ())
        rank = -1
        if tuple(among[:size]) == stem:
            rest = "".join(among[size:])
            cut = len(name) == SHAPEFILE_NAME_LENGTH and role != "limit_unit"
            if cut and rest in _SHORTENED:
                rest = _SHORTENED[rest]
            rank = _rank(rest, phrases, cut and len(rest) > 3)
        elif tuple(among[-size:]) == stem:
            # ProUCL marks the detections of Zinc in D_Zinc.
            proucl = ("d",) if role == "qualifier" and name[:2] in ("D_", "d_") else ()
            rank = _rank("".join(among[:-size]), _ROLES[role] + proucl, cut=False)
        if rank >= 0:
            return rank
    return -1


def _shortened_unit(field: str, names: list[str]) -> list[str]:
    """`unit_Cadmium` as a shapefile keeps it: cut short, perhaps numbered, after its field."""
    following = names[names.index(field) + 1 :][:1] if field in names else []
    return [
        name
        for name in following
        if len(name.encode()) >= SHAPEFILE_NAME_LENGTH - 1
        and len(name) <= SHAPEFILE_NAME_LENGTH
        and name.lower().startswith("unit_")
        and field.lower().startswith(re.sub(r"[_0-9][0-9]$", "", name[5:].lower()))
    ]


def _stands_alone(field: str, others: list[str]) -> bool:
    """Whether `field` is the only one that general companions could describe."""
    if _is_result(field):
        return True
    if not known.may_be_analyte(field):
        return False
    every = tuple(_EVERY_ROLE)
    return not any(
        known.may_be_analyte(name)
        and _general_rank(name, every) < 0
        and all(_own_rank(field, name, role) < 0 for role in _ROLES)
        for name in others
    )
