"""GSLIB's nested-model block, as its parameter files hold it.

    2    0.05                      nst, nugget
    1    0.3   30.0  0.0  0.0      it, cc, ang1, ang2, ang3
         150.0  80.0  80.0         a_hmax, a_hmin, a_vert

Its spherical, exponential and Gaussian ranges are practical ranges, as ours are. Its dip has the
opposite sign.
"""

from __future__ import annotations

import math
import re

from ..limits import MAX_STRUCTURES
from ..messages import Note, SillmarkError, listed, number
from .model import Model
from .structure import FAMILIES

_INFINITE = 1e20
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][-+]?[0-9]+)?(?![.0-9])", re.I)


def to_gslib(model: Model) -> str:
    """The block. GSLIB has no measurement error, so that is added to the nugget."""
    if model.variable_count > 1:
        raise SillmarkError(
            "A GSLIB block holds only one variable. Export the model of a single variable."
        )
    rows = [([len(model.structures), model.origin], "nst, nugget effect")]
    for structure in model.structures:
        if structure.gslib_type is None:
            raise SillmarkError(
                f"GSLIB has no {structure.family} structure like this one. Change it to spherical,"
                " exponential, Gaussian or power."
            )
        three = [*structure.ranges, *structure.ranges[-1:] * 2][:3]
        sill, ranges = structure.gslib_values(three)
        angles = [structure.azimuth, 0.0 - structure.dip, structure.roll]
        rows.append(([structure.gslib_type, sill, *angles], "it, cc, ang1, ang2, ang3"))
        rows.append(([min(r, _INFINITE) for r in ranges], "a_hmax, a_hmin, a_vert"))
    return "".join(f"{'  '.join(map(repr, values)):<40}  -{words}\n" for values, words in rows)


def from_gslib(text: str, dimension: int = 2) -> Model:
    """The model in a block. In 2-D a vertical range is dropped, unless the structure is tilted."""
    return read_gslib(text, dimension)[0]


def read_gslib(text: str, dimension: int) -> tuple[Model, list[Note]]:
    """As `from_gslib`, with a note if a vertical range that differs from the others is dropped."""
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
    types = {kind.gslib_type: kind for kind in FAMILIES.values() if kind.gslib_type}
    structures, dropped = [], []
    for line in range(1, 2 * int(count), 2):
        code, sill, azimuth, dip, roll = _numbers(lines, line, 5, "it, cc and three angles")
        lengths = _numbers(lines, line + 1, 3, "three ranges")
        if code not in types:
            raise SillmarkError(
                f"GSLIB's structure type {code:g} cannot be read. Use types 1 to 4. GSLIB's hole"
                " effect (type 5) is a cosine, which is a valid model in one direction only."
            )
        kind = types[int(code)]
        ranges, shape = kind.from_gslib_lengths(
            [math.inf if a >= _INFINITE else a for a in lengths]
        )
        if dimension == 2 and not (dip or roll):
            vertical = ranges.pop()
            if vertical > 0 and vertical not in ranges:
                dropped.append(number(vertical))
        elif ranges[2] <= 0:
            raise SillmarkError(
                f"Line {line + 2} of the GSLIB block has no vertical range, which a model in 3-D"
                " needs. Give a third range above zero."
            )
        if len(set(ranges)) == 1:
            ranges, azimuth, dip, roll = ranges[:1], 0.0, 0.0, 0.0
        structures.append(kind(sill, tuple(ranges), azimuth, 0.0 - dip, roll, **shape))
    words = (
        f"The samples are in 2-D, so the block's vertical range ({listed(dropped)}) is not used."
    )
    notes = [Note("vertical-range", words, warning=False)] if dropped else []
    return Model(tuple(structures), nugget), notes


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
