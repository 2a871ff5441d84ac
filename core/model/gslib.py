"""GSLIB's nested-model block, as its parameter files hold it.

    2    0.05                      nst, nugget
    1    0.3   30.0  0.0  0.0      it, cc, ang1, ang2, ang3
         150.0  80.0  80.0         a_hmax, a_hmin, a_vert

Its spherical, exponential and Gaussian ranges are practical ranges, as ours are. Its dip has the
opposite sign. Its power model is cc·h^a_hmax, with the other two lengths giving only ratios.
"""

from __future__ import annotations

import math
import re

from ..limits import MAX_STRUCTURES
from ..messages import SillmarkError
from .families import Exponential, Gaussian, Power, Spherical
from .model import Model
from .sills import primary_sill
from .structure import Structure

_TYPES: dict[int, type[Structure]] = {1: Spherical, 2: Exponential, 3: Gaussian, 4: Power}
_INFINITE = 1e20
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][-+]?[0-9]+)?(?![.0-9])", re.I)


def to_gslib(model: Model) -> str:
    """The block. GSLIB has no measurement error, so that is added to the nugget."""
    if model.variable_count > 1:
        raise SillmarkError("One GSLIB block holds one variable. Export a model of a single one.")
    rows = [([len(model.structures), model.origin], "nst, nugget effect")]
    for structure in model.structures:
        number = next((n for n, kind in _TYPES.items() if isinstance(structure, kind)), None)
        if number is None:
            raise SillmarkError(
                f"GSLIB has no {structure.family} structure like this one. Change it to spherical,"
                " exponential, Gaussian or power."
            )
        sill, ranges = primary_sill(structure.sill), [*structure.ranges]
        ranges += ranges[-1:] * (3 - len(ranges))
        if isinstance(structure, Power):
            if math.isinf(ranges[0]):
                raise SillmarkError("GSLIB needs a power structure's first range to be finite.")
            sill /= ranges[0] ** structure.exponent
            ranges = [structure.exponent * (length / ranges[0]) for length in ranges]
        angles = [structure.azimuth, 0.0 - structure.dip, structure.roll]
        rows.append(([number, sill, *angles], "it, cc, ang1, ang2, ang3"))
        rows.append(([min(r, _INFINITE) for r in ranges], "a_hmax, a_hmin, a_vert"))
    return "".join(f"{'  '.join(map(repr, values)):<40}  -{words}\n" for values, words in rows)


def from_gslib(text: str, dimension: int = 2) -> Model:
    """The model in a block. In 2-D a vertical range is dropped, unless the structure is tilted."""
    lines = [line for line in text.lstrip("\ufeff").splitlines() if line.strip()]
    labelled = [at for at, line in enumerate(lines) if re.search(r"\bnst\b", line, re.I)]
    if len(labelled) > 1:
        raise SillmarkError("The text holds several GSLIB models. Give just one of them.")
    lines = lines[labelled[0] if labelled else 0 :]  # a whole parameter file will do
    count, nugget = _numbers(lines, 0, 2, "nst and the nugget")
    if count not in range(MAX_STRUCTURES + 1):
        raise SillmarkError(
            f"A GSLIB block starts with its number of structures, up to {MAX_STRUCTURES}."
        )
    structures = []
    for line in range(1, 2 * int(count), 2):
        number, sill, azimuth, dip, roll = _numbers(lines, line, 5, "it, cc and three angles")
        lengths = _numbers(lines, line + 1, 3, "three ranges")
        if number not in _TYPES:
            raise SillmarkError(
                f"GSLIB's structure type {number:g} cannot be read. Types 1 to 4 can; its hole"
                " effect (5) is a cosine, which is no valid model in more than one direction."
            )
        kind, shape = _TYPES[int(number)], {}
        ranges = [math.inf if length >= _INFINITE else length for length in lengths]
        if kind is Power and 0 < ranges[0] < math.inf:
            shape, ranges = {"exponent": ranges[0]}, [length / ranges[0] for length in ranges]
        if dimension == 2 and not (dip or roll):
            ranges = ranges[:2]
        if len(set(ranges)) == 1:
            ranges, azimuth, dip, roll = ranges[:1], 0.0, 0.0, 0.0
        structures.append(kind(sill, tuple(ranges), azimuth, 0.0 - dip, roll, **shape))
    return Model(tuple(structures), nugget)


def _numbers(lines: list[str], index: int, count: int, what: str) -> list[float]:
    """The numbers that start a line. Fortran ignores the rest of it, and so do we."""
    words = re.split(r"[\s,]+", lines[index].strip())[:count] if index < len(lines) else []
    found = [_NUMBER.match(word) for word in words]
    whole = all(match and match[0] == word for match, word in zip(found[:-1], words))
    if len(found) < count or not (whole and found[-1]):
        raise SillmarkError(
            f"Line {index + 1} of the GSLIB block should hold {what}. Copy the block from its"
            " “nst, nugget” line to its last line of ranges."
        )
    return [float(match[0].lower().replace("d", "e")) for match in found if match]
