"""90 % intervals for a model's parameters, and a band around its curve, by profile likelihood."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..fitting.evidence import gather
from ..fitting.parameters import free_parameters, is_sill, rounded
from ..limits import MAX_STRUCTURES
from ..messages import Note, with_unit
from ..model.anisotropy import axes
from ..model.families import Exponential
from ..model.model import Model, Term
from ..parallel import single_threaded_blas
from ..progress import Progress, part, report, split
from ..samples.samples import Samples
from ..variogram.curves import model_curve
from ..variogram.directions import Direction
from .at_spacing import judge_spacing
from .constraints import keep_apart, range_constraint
from .inputs import Z_90, first_variable, primary_model
from .profile import ConstrainedLikelihood, Profiler, Quantity, has_several_ellipses, rippled
from .quantities import curve_quantity, parameter_quantities
from .resolution import Resolution, resolution
from .verdicts import Ends, Interval, judge

_MOST_SAMPLES, _EXACT_UP_TO = 1000, 400
_AT_SPACING = "spacing"
_BETTER = 0.3
"""If a profile finds a log-likelihood this much above the best, all profiles start again."""


@dataclass(frozen=True, eq=False)
class Band:
    """The curve of the likeliest model, between pointwise 90 % limits."""

    lags: np.ndarray = field(repr=False)
    best: np.ndarray = field(repr=False)
    lower: np.ndarray = field(repr=False)
    upper: np.ndarray = field(repr=False)


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What the samples can and cannot say of a model of this form.

    `best` is the likeliest such model. The nugget cannot be told from a structure with a range
    below `hidden_range`, which is None if the samples need no nugget. `at_spacing` is the interval
    of the semivariance at the samples' spacing, which matters most to the map.
    """

    resolution: Resolution
    intervals: tuple[Interval, ...]
    best: Model
    hidden_range: float | None
    notes: tuple[Note, ...]
    at_spacing: Interval
    _plausible: tuple[Model, ...] = field(repr=False)

    def interval(self, name: str) -> Interval:
        """The interval with this name, such as `nugget` or `1.range`."""
        return {interval.name: interval for interval in self.intervals}[name]

    def band(self, lags: Any, direction: Direction | None = None) -> Band:
        """The band along a direction, or all round the horizon. It takes only a moment."""
        lags, direction = np.asarray(lags, dtype=float), direction or Direction()
        # At a lag of zero, the curve is drawn from where it meets the axis.
        shown = np.maximum(lags, 1e-12 * self.resolution.smallest_lag)
        models = (self.best, *self._plausible)
        curves = np.array([model_curve(m, direction, shown, 2) for m in models])
        return Band(lags, curves[0], curves.min(axis=0), curves.max(axis=0))


def diagnose(
    samples: Samples, model: Term | str, *, locked: Collection[str] = (), progress: Progress = None
) -> Diagnosis:
    """Intervals and verdicts for each of the model's parameters that is not `locked`.

    The model gives the form: its families, anisotropy, transform and trend.
    """
    return _diagnose(samples, model, locked, progress, banded=True)


def diagnose_parameters(samples: Samples, model: Model, progress: Progress = None) -> Diagnosis:
    """For a table of the intervals. It is far quicker, since it finds no band around the curve."""
    return replace(_diagnose(samples, model, (), progress, banded=False), _plausible=())


def _diagnose(
    samples: Samples, model: Term | str, locked: Collection[str], progress: Progress, banded: bool
) -> Diagnosis:
    samples, notes = first_variable(samples)
    averaged, model = primary_model(model, with_marks=True).averaged, primary_model(model)
    free_parameters(model, locked)  # refuses unknown locks before the slow work
    measuring, gathering, fitting, sweeping, profiling, probing = split(progress, 1, 1, 1, 0, 47, 0)
    seen = resolution(samples, measuring)
    evidence = gather(samples, _MOST_SAMPLES, _EXACT_UP_TO, gathering)
    # A structure must be free to shrink until it is a nugget to these samples.
    evidence = replace(evidence, shortest=min(evidence.shortest, seen.smallest_lag) / 4)
    likelihood = ConstrainedLikelihood(evidence, model.transform, model.trend)
    locked = (*locked, *_of_depth(model))
    with single_threaded_blas():
        profiler = Profiler(likelihood, model, locked, fitting)
        named = parameter_quantities(model, profiler.best.model, locked, likelihood)
        for name in (f"{at}.range" for at in rippled(model) if f"{at}.range" in named):
            profiler.sweep(named[name], sweeping)
        ends = _all_ends(profiler, model, likelihood, seen, banded, profiling)
        hidden, favoured = _hidden_range(profiler, likelihood, probing)
    at_spacing = judge_spacing(ends.pop(_AT_SPACING), samples, model, seen)
    intervals = judge(ends, samples, model, likelihood.variance, seen, hidden)
    notes += _notes(samples, likelihood, intervals, favoured, averaged)
    if has_several_ellipses(model):
        text = (
            "Samples can hardly distinguish several anisotropic structures, so these intervals"
            " are rough and may be too narrow: also diagnose a model with only one."
        )
        notes.append(Note("several-ellipses", text))
    plausible = tuple(visit.model for visit in profiler.plausible())
    best = rounded(profiler.best.model, locked)
    report(progress, 1)
    best = replace(best, error=float(f"{best.error:.4g}"))
    return Diagnosis(seen, intervals, best, hidden, tuple(notes), at_spacing, plausible)


def _of_depth(model: Model) -> list[str]:
    """The parameters that samples in a plane cannot show."""
    return [name for name in model.parameters() if name.endswith(("third_range", "dip", "roll"))]


def _all_ends(
    profiler: Profiler,
    model: Model,
    likelihood: ConstrainedLikelihood,
    seen: Resolution,
    banded: bool,
    progress: Progress,
) -> dict[str, Ends]:
    """If `banded`, the curve is profiled at several more distances."""
    share = 0.0
    for attempts_left in (2, 1, 0):
        named = parameter_quantities(model, profiler.best.model, profiler.locked, likelihood)
        named[_AT_SPACING] = _spacing_quantity(profiler, model, likelihood, seen)
        curve = _band_quantities(profiler, likelihood, seen) if banded else []
        quantities, found = [*named.values(), *curve], []
        for done, quantity in enumerate(quantities):
            stage = part(progress, share, share)
            found.append([profiler.end(quantity, side, stage) for side in (-1, 1)])
            top = max(visit.value for visit in profiler.visits)
            if attempts_left and top > profiler.best.value + _BETTER:
                break
            share += (1 - share) / (len(quantities) - done)
        else:
            break
        profiler.recentre()
    return {
        name: _ends(profiler, quantity, model, *pair)
        for (name, quantity), pair in zip(named.items(), found)
    }


def _ends(profiler: Profiler, quantity: Quantity, model: Model, lower: float, upper: float) -> Ends:
    """A later profile may have found plausible models beyond the ends of an earlier one."""
    seen = [quantity.read(visit.model) for visit in profiler.plausible(quantity.owner)]
    lower, upper = min(lower, *seen), max(upper, *seen)
    lower = -math.inf if lower < quantity.limits[0] + 0.02 else lower
    upper = math.inf if upper > quantity.limits[1] - 0.02 else upper
    back, closed = quantity.back, math.isfinite(upper - lower)
    best, given = (back(quantity.read(each)) for each in (profiler.best.model, model))
    return Ends(given, best, back(lower), back(upper), closed)


def _band_quantities(
    profiler: Profiler, likelihood: ConstrainedLikelihood, seen: Resolution
) -> list[Quantity]:
    """γ at a few lags along each axis. The models at their ends stretch the band to its width."""
    best, samples = profiler.best.model, likelihood.evidence.samples
    widest = max(best.structures, key=lambda s: (len(s.ranges), s.sill), default=None)
    if widest is None:
        return []
    count = len(widest.ranges[:2])
    vectors = axes(widest.azimuth, 0, 0)[:count, :2]
    lags = np.geomspace(seen.smallest_lag, samples.diagonal / 3, 4 if count == 1 else 3)
    scaled = _free_sills(profiler, likelihood)
    return [curve_quantity(lag * vector, scaled, likelihood) for vector in vectors for lag in lags]


def _spacing_quantity(
    profiler: Profiler, model: Model, likelihood: ConstrainedLikelihood, seen: Resolution
) -> Quantity:
    """γ at the samples' spacing, half way between the axes of any ellipse."""
    offset = seen.spacing * axes(model.main_azimuth + 45, 0, 0)[0, :2]
    return curve_quantity(offset, _free_sills(profiler, likelihood), likelihood)


def _free_sills(profiler: Profiler, likelihood: ConstrainedLikelihood) -> list[str]:
    names = profiler.best.model.parameters()
    sills = [name for name in names if is_sill(name) and name not in profiler.locked]
    return [name for name in sills if name != "error" or likelihood.evidence.replicated]


def _hidden_range(
    profiler: Profiler, likelihood: ConstrainedLikelihood, progress: Progress
) -> tuple[float | None, float | None]:
    """The longest range at which a structure fits as well as the nugget does.

    Also a range at which it fits much better, or None.
    """
    near, evidence = profiler.best, likelihood.evidence
    nugget = near.model.parameters()["nugget"]
    full = len(near.model.structures) == MAX_STRUCTURES
    if nugget < 0.01 * likelihood.variance or "nugget" in profiler.locked or full:
        return None, None
    ranges = [r for s in near.model.structures if s.bounded and s.sill for r in s.ranges[:2]]
    longest = min([*ranges, evidence.longest / 2])
    length = min(2 * evidence.shortest, longest)
    position = len(near.model.structures) + 1
    name = f"{position}.range"
    # The structure must take over the whole nugget, and may not just fade away.
    whole = range_constraint({f"{position}.sill": 1.0}, math.log(nugget), one_sided=True)
    start = replace(near.model + Exponential(nugget, length), nugget=0.0)
    top, top_length, depth = near.value, length, 0.0
    hidden = None  # if it can be as long as another structure, the nugget is not needed at all
    while length < longest:
        last, length = length, min(2 * length, longest)
        start = start.with_parameters({name: length})
        constraints = [
            whole,
            *keep_apart(profiler.best.model + Exponential(nugget, length), position),
        ]
        near = profiler.climb(start, near, ["nugget", name], constraints, progress)
        if near.value > top:
            top, top_length = near.value, length
        if (found := profiler.distance(near.value, top)) > Z_90:
            hidden = last * (length / last) ** ((Z_90 - depth) / (found - depth))
            break
        start, depth = near.model, found
    return hidden, top_length if profiler.distance(profiler.best.value, top) > 2.5 else None


def _notes(
    samples: Samples,
    likelihood: ConstrainedLikelihood,
    intervals: tuple[Interval, ...],
    favoured: float | None,
    averaged: bool,
) -> Iterator[Note]:
    evidence = likelihood.evidence
    yield from (note for note in evidence.notes if note.topic != "fit-subset")
    if len(evidence.whole) > _MOST_SAMPLES:
        text = (
            f"The intervals use {len(evidence.samples):,} of the {len(evidence.whole):,} samples,"
            " so they are wider than they would be with all of them."
        )
        yield Note("intervals-subset", text, warning=False)
    if outside := [i.label for i in intervals if not i.lower <= i.value <= i.upper]:
        text = f"The model lies outside the 90 % interval for: {'; '.join(outside).lower()}."
        if averaged:
            text += (
                " The intervals use only the samples, while the averaged model also uses its"
                " priors."
            )
        else:
            text += " Fit it by likelihood to see what the samples favour."
        yield Note("outside-interval", text, warning=not averaged)
    if favoured:
        text = (
            "The samples favour a structure with a range of about"
            f" {with_unit(favoured, samples.distance_unit)} in place of the nugget: add one."
        )
        yield Note("micro-structure", text)
