"""Finding each analyte's limit, by name or by CAS number, and converting it to the right unit."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..lab.names import phrases, split_unit, words
from ..lab.units import conversion, read_unit, scaled
from ..messages import Note, SillmarkError, counted, listed
from .analytes import AnalyteColumn
from .limits import Limit

_SAME = dict(
    pair.split("=")
    for pair in phrases(
        "ag=silver al=aluminium aluminum=aluminium as=arsenic b=boron ba=barium be=beryllium "
        "cd=cadmium co=cobalt cr=chromium cu=copper fe=iron hg=mercury mn=manganese "
        "mo=molybdenum ni=nickel pb=lead sb=antimony se=selenium sn=tin tl=thallium u=uranium "
        "v=vanadium zn=zinc sulfate=sulphate sulfide=sulphide sulfur=sulphur "
        "hexavalentchromium=chromiumvi chromiumhexavalent=chromiumvi chromium6=chromiumvi "
        "crvi=chromiumvi cr6=chromiumvi trivalentchromium=chromiumiii "
        "chromiumtrivalent=chromiumiii chromium3=chromiumiii criii=chromiumiii cr3=chromiumiii"
    )
)
_MEDIA = frozenset(phrases("soil solid sediment water liquid gas result conc concentration"))
_LEACHED = frozenset(phrases("leachate leach eluate tclp splp"))
_FRACTIONS = frozenset(phrases("total free dissolved"))
_EXPRESSED_AS = re.compile(r"\s+as\s+\w+$", re.IGNORECASE)


@dataclass(frozen=True)
class Matches:
    values: dict[str, float]
    """Each field's limit, in the unit of its results."""
    used: dict[str, Limit]
    unmatched: tuple[Limit, ...]
    notes: tuple[Note, ...]


def match_limits(limits: Sequence[Limit], analytes: Sequence[AnalyteColumn]) -> Matches:
    """A limit goes to the field of its own name, or else to those of its substance or its CAS
    number that are in a unit of its kind. Of several limits for one field, the closest match
    holds, and then the lowest."""
    index: dict[tuple[int, str], list[AnalyteColumn]] = defaultdict(list)
    for analyte in analytes:
        keys = analyte.field.casefold(), _key(analyte.field), _substance(analyte.field), analyte.cas
        for rank, key in enumerate(keys):
            index[rank, key].append(analyte)
    offers: dict[str, list[tuple[int, float, Limit]]] = defaultdict(list)
    unmatched, clashes = [], []
    for limit in limits:
        keys = limit.name.casefold(), _key(limit.name), _key(limit.name), limit.cas
        named = [(rank, index[rank, key]) for rank, key in enumerate(keys) if key]
        fitting = ((rank, _suited(limit, found, rank)) for rank, found in named)
        rank, chosen = next(((rank, found) for rank, found in fitting if found), (0, {}))
        for field, value in chosen.items():
            offers[field].append((rank, value, limit))
        if not chosen:
            unmatched.append(limit)
            clashes += [(limit, found[0]) for _, found in named if found][:1]
    best = {field: min(own, key=lambda offer: offer[:2]) for field, own in offers.items()}
    used = {field: limit for field, (_, _, limit) in best.items()}
    rivalled = [f for f, own in offers.items() if len({value for _, value, _ in own}) > 1]
    notes = _notes(analytes, used, unmatched, clashes, rivalled)
    return Matches({field: offer[1] for field, offer in best.items()}, used, (*unmatched,), notes)


@lru_cache(maxsize=8192)
def _key(name: str) -> str:
    """Case, spaces and punctuation do not matter, and a metal's symbol stands for its name. A
    fraction may come first or last, and laboratories write both benz(a) and benzo(a)."""
    stem = split_unit(name)[0]
    text = "".join(sorted(words(stem), key=_FRACTIONS.__contains__)).replace("benzo", "benz")
    return text if stem == "CO" else _SAME.get(text, text)


def _substance(field: str) -> str:
    """Without the medium or the unit that tells two fields of one substance apart."""
    parts = words(split_unit(field)[0])
    while len(parts) > 1 and parts[-1] in _MEDIA | _LEACHED:
        parts.pop()
    return _key(" ".join(parts)) if field != "CO" else "co"


def _suited(limit: Limit, analytes: Sequence[AnalyteColumn], rank: int) -> dict[str, float]:
    """The limit in the unit of each of these analytes that it can be meant for."""
    values = {each.field: value for each in analytes if (value := limit_in(limit, each.unit))}
    if rank > 1 and read_unit(limit.unit).kind != "g/l":  # a leachate may be given per kg too
        values = {field: v for field, v in values.items() if not _LEACHED & set(words(field))}
    if not limit.unit and len({each.unit for each in analytes if each.field in values}) > 1:
        return {}
    return values


def limit_in(limit: Limit, unit: str) -> float | None:
    """The limit in this unit, or None if it cannot be converted."""
    if not (limit.unit and unit):
        return limit.value
    bases = {"".join(_EXPRESSED_AS.findall(text)).casefold() for text in (limit.unit, unit)}
    source, target = (read_unit(_EXPRESSED_AS.sub("", text)) for text in (limit.unit, unit))
    try:
        factor = conversion(source, target)
    except SillmarkError:
        return None
    return scaled(limit.value, factor) if len(bases) == 1 else None


def _notes(
    analytes: Sequence[AnalyteColumn],
    used: dict[str, Limit],
    unmatched: Sequence[Limit],
    clashes: Sequence[tuple[Limit, AnalyteColumn]],
    rivalled: Sequence[str],
) -> tuple[Note, ...]:
    notes = []
    if clashes:
        pairs = [
            f"{limit.name} in {limit.unit or 'no unit'} against {each.field} in {each.unit}"
            for limit, each in clashes
        ]
        text = f"Not used, since the unit or the medium differs: {listed(pairs)}. Correct the unit."
        notes.append(Note("limit-units", text))
    clashing = {limit for limit, _ in clashes}
    if names := [limit.name for limit in unmatched if limit not in clashing]:
        text = (
            f"No analyte matches {counted(len(names), 'limit')}: {listed(names, 12)}. If one was"
            " analysed, give it the field's name or its CAS number."
        )
        notes.append(Note("limits-unmatched", text))
    if rivalled:
        text = (
            f"There are several limits for {listed(rivalled)}. The closest match by name is used,"
            " and then the lowest: remove the others."
        )
        notes.append(Note("limits-repeated", text))
    bare = [each.field for each in analytes if each.field in used and not each.unit]
    if assumed := [f"{field} ({used[field].unit})" for field in bare if used[field].unit]:
        text = f"The layer gives no unit, so the limit's unit is assumed for {listed(assumed)}."
        notes.append(Note("limit-unit-assumed", text))
    if loose := [
        f"{u.name} for {field}" for field, u in used.items() if _key(u.name) != _key(field)
    ]:
        text = f"Matched by substance or CAS number: {listed(loose, 12)}."
        notes.append(Note("limits-matched", text, warning=False))
    return tuple(notes)
