"""Advice on a model and its variogram. It is quick enough to run on any thread."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..messages import Note, number
from ..model.model import Model
from ..model.sills import primary_sill
from ..model.structure import Structure
from ..samples.samples import Samples
from ..variogram.curves import Curve, EmpiricalVariogram
from ..variogram.depth import direction_name
from ..variogram.lags import SOUND_PAIRS

_RANGES_APART = 3
_MOST_STRUCTURES = 3
_LEAST_NUGGET = 1e-4
"""A nugget below this fraction of the total sill does not stabilise a Gaussian structure."""
_DIP = 0.25
"""The smallest fall from a peak, as a fraction of the peak, that is reported."""


def advise(
    model: Model, empirical: EmpiricalVariogram | None = None, samples: Samples | None = None
) -> tuple[Note, ...]:
    """Advice on the model, and on whichever of its variogram and samples are given."""
    notes = list(_on_model(model))
    if samples is not None:
        notes += _on_site(model, samples)
    if empirical is not None:
        notes += _on_variogram(model, empirical)
    return tuple(notes)


def _active(model: Model) -> list[tuple[int, Structure]]:
    return [(at, s) for at, s in enumerate(model.structures, 1) if primary_sill(s.sill)]


def _on_model(model: Model) -> Iterator[Note]:
    active = _active(model)
    for (one, first), (other, second) in itertools.combinations(active, 2):
        if _alike(first, second):
            yield Note(
                "close-ranges",
                f"The ranges of structures {one} and {other} differ by less than a factor of"
                f" {_RANGES_APART}, so the data can hardly distinguish them: try one structure"
                " instead.",
            )
            break
    if len(model.structures) > _MOST_STRUCTURES:
        yield Note(
            "many-structures",
            f"With {len(model.structures)} structures the model probably follows noise:"
            f" use at most {_MOST_STRUCTURES}.",
        )
    smooth = [structure.label for _, structure in active if structure.needs_nugget]
    if smooth and model.origin < _LEAST_NUGGET * model.total_sill:
        yield Note(
            "gaussian-no-nugget",
            f"A {smooth[0]} structure with no nugget can give estimates far outside the range of"
            " the data: add a nugget of about 1 % of the total sill.",
        )
    if len(active) == 1 and not active[0][1].bounded:
        yield Note(
            "power-alone",
            "A power structure alone never levels off, which often means a trend: try a linear"
            " trend with a structure that has a sill.",
        )


def _alike(first: Structure, second: Structure) -> bool:
    """Whether the ranges are close in every direction. A hole effect is a shape of its own."""
    if not (first.bounded and second.bounded) or first.oscillates != second.oscillates:
        return False
    lengths = first.ranges + second.ranges
    if not all(map(math.isfinite, lengths)):
        return False
    dimension = 2 if 2 in (len(first.ranges), len(second.ranges)) else 3
    one, other = (s.reduction(dimension) @ s.reduction(dimension).T for s in (first, second))
    squares = np.linalg.eigvals(np.linalg.pinv(one) @ other).real
    limit = _RANGES_APART**2 * (1 - 1e-9)
    return bool(1 / limit < squares.min() and squares.max() < limit)


def _on_site(model: Model, samples: Samples) -> Iterator[Note]:
    site = samples.in_plan() if samples.timed else samples
    for at, structure in _active(model):
        longest = max(filter(math.isfinite, structure.ranges[: 3 - samples.timed]), default=0)
        if structure.bounded and longest > site.diagonal:
            across = f"{number(site.diagonal)} {samples.distance_unit}".strip()
            cure = "try a linear trend" if model.trend == "constant" else "sample a wider area"
            yield Note(
                "long-range",
                f"The range of structure {at} exceeds the site, which is {across} across, so the"
                " data determine its slope but not its range or partial sill: do not quote these"
                f" values, or {cure}.",
            )
            return


def _on_variogram(model: Model, empirical: EmpiricalVariogram) -> Iterator[Note]:
    counts = [curve.pairs for curve in empirical.curves]
    if thin := sum(int(np.count_nonzero(pairs < SOUND_PAIRS)) for pairs in counts):
        yield Note(
            "few-pairs",
            f"{thin} of the {sum(map(len, counts))} lags {'has' if thin == 1 else 'have'} fewer"
            f" than {SOUND_PAIRS} pairs, too few to trust: widen the lags or the tolerance.",
        )
    crossed = empirical.pair[0] != empirical.pair[1]
    if crossed or any(structure.oscillates for structure in model.structures):
        return
    for curve in empirical.curves:
        if (lag := _dip(curve)) is not None:
            name = direction_name(curve.direction)
            along = "" if curve.direction.is_omnidirectional else f" ({name})"
            along = f" along {name}" if name[-1] == "°" else along
            yield Note(
                "hole-effect",
                f"The variogram{along} dips near a lag of {number(lag)}, as it does when a pattern"
                " repeats: add a hole structure if the site gives a reason, such as rows or beds.",
                warning=False,
            )
            return


def _dip(curve: Curve) -> float | None:
    """The lag of a trough that follows a rise, and is followed by one. Neighbouring bins are
    averaged, and the fall must be beyond what their pairs would give by chance."""
    sound = curve.pairs >= SOUND_PAIRS
    lag, pairs, level = (
        (column[sound][1:] + column[sound][:-1]) / 2
        for column in (curve.lag, curve.pairs, curve.semivariance)
    )
    if len(level) < 4:
        return None
    peak = np.maximum.accumulate(level)
    later = np.maximum.accumulate(level[::-1])[::-1]
    least = np.maximum(_DIP, 3 / np.sqrt(pairs)) * peak
    dips = (peak - level > least) & (later - level > least / 3) & (peak > level[0])
    return float(lag[np.where(dips, level, np.inf).argmin()]) if dips.any() else None
