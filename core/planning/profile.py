"""Profile likelihood: how far a quantity can move before no model with that value fits.

Each step maximises the likelihood with the quantity held fixed. A parameter is held by a lock. Any
other quantity is held by a soft constraint, and the maximum is then a point on its profile, even if
the constraint is not met exactly.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..fitting.likelihood import Likelihood
from ..fitting.maximise import cold_starts, maximise, maximise_from
from ..messages import SillmarkError
from ..model.model import Model
from ..progress import Progress
from .constraints import Constraint, keep_apart, keep_order
from .inputs import Z_90

_CLOSE = 0.06
"""An end is found once it is within this many standard deviations of the true one."""
_MOST_STEPS = 8
_JOINT = 6.251 / Z_90**2
"""χ² at 90 % for the three parameters of an ellipse, over that for one."""
_SWEEP_STEP, _SWEEP_DEPTH = 0.12, 3.5
"""A sweep moves a range by this share at a time, until it is so many standard deviations down."""


@dataclass(frozen=True)
class Quantity:
    """Something to profile, on a scale where its errors are roughly normal.

    `read` gives a model's value on that scale, `move` changes a model towards a given value, and
    `back` converts a value to the quantity's own units. It is held by locking `name`, or else by
    its `constraint`. `owner` is the position of its structure, or 0.
    """

    read: Callable[[Model], float]
    move: Callable[[Model, float], Model]
    back: Callable[[float], float]
    limits: tuple[float, float]
    name: str = ""
    constraint: Callable[[float], Constraint] | None = None
    owner: int = 0
    step: float = 0.4


@dataclass(frozen=True, eq=False)
class Visit:
    """A model, its log-likelihood, and the likelihood with that model's pseudo-observations."""

    model: Model
    value: float
    likelihood: ConstrainedLikelihood


class ConstrainedLikelihood(Likelihood):
    """A likelihood with penalties for some soft constraints."""

    constraints: Sequence[Constraint] = ()

    def held_by(self, constraints: Sequence[Constraint]) -> ConstrainedLikelihood:
        held = copy.copy(self)
        held.constraints = constraints
        return held

    def penalties(self, model: Model, names: Sequence[str]) -> Iterator[tuple[float, np.ndarray]]:
        yield from super().penalties(model, names)
        yield from (constraint(model, names) for constraint in self.constraints)


def rippled(model: Model) -> list[int]:
    """The positions of the structures whose likelihood has many peaks along their range."""
    return [at for at, s in enumerate(model.structures, 1) if s.compact or s.oscillates]


def has_several_ellipses(model: Model) -> bool:
    """Whether more than one structure is anisotropic.

    Such structures can substitute for each other, and a very narrow one may fit by chance. The χ²
    limit for one parameter is then far too tight, so that for a whole ellipse is used.
    """
    return sum(len(structure.ranges) > 1 for structure in model.structures) > 1


class Profiler:
    """Keeps every model that it visits, so that each profile starts from what others found.

    Structures keep the order of size that they have in the given model.
    """

    def __init__(
        self,
        likelihood: ConstrainedLikelihood,
        model: Model,
        locked: Collection[str],
        progress: Progress,
    ) -> None:
        self.locked, self._order = tuple(locked), keep_order(model)
        held = likelihood.held_by(self._order)
        starts = [model, *cold_starts(held, model, locked)]
        top = maximise_from(held, starts, locked, progress, climbs=2)
        self.visits: list[Visit] = []
        self.best = self._visit(top.model, top.log_likelihood, top.likelihood)
        self.visits.append(self.best)
        self.climb(model, self.best, progress=progress)
        self.recentre()

    def recentre(self) -> None:
        """Measure from the likeliest model yet seen."""
        self.best = max(self.visits, key=lambda visit: visit.value)
        self._dispersion = self.best.likelihood.dispersion(self.best.model)
        self._dispersion *= _JOINT if has_several_ellipses(self.best.model) else 1

    def distance(self, value: float, top: float | None = None) -> float:
        """A fall in log-likelihood, in standard deviations. With heavy tails it counts for less."""
        fall = (self.best.value if top is None else top) - value
        return math.sqrt(2 * max(fall, 0.0) / self._dispersion)

    def plausible(self, owner: int = 0) -> list[Visit]:
        """The visits within the 90 % limit in which no other structure takes the owner's place."""
        constraints = keep_apart(self.best.model, owner)
        return [
            visit
            for visit in self.visits
            if self.distance(visit.value) <= Z_90 + _CLOSE
            and all(abs(constraint(visit.model, ())[0]) < 1 for constraint in constraints)
        ]

    def _visit(self, model: Model, value: float, likelihood: Likelihood) -> Visit:
        if not isinstance(likelihood, ConstrainedLikelihood):
            raise TypeError("A climb must keep the kind of its likelihood")
        penalty = sum(constraint(model, ())[0] ** 2 / 2 for constraint in likelihood.constraints)
        return Visit(model, value + penalty, likelihood)

    def climb(
        self,
        start: Model,
        near: Visit,
        locked: Collection[str] = (),
        constraints: Sequence[Constraint] = (),
        progress: Progress = None,
    ) -> Visit:
        """Maximise from `start`. Only models with the same number of structures are remembered."""
        held = near.likelihood.held_by([*self._order, *constraints])
        try:
            top = maximise(held, start, (*self.locked, *locked), progress)
        except SillmarkError:  # singular at the samples
            return Visit(start, -math.inf, held)
        visit = self._visit(top.model, top.log_likelihood, top.likelihood)
        if len(start.structures) == len(self.best.model.structures):
            self.visits.append(visit)
        return visit

    def _step(self, quantity: Quantity, near: Visit, to: float, progress: Progress) -> Visit:
        constraints = keep_apart(self.best.model, quantity.owner)
        try:
            start = quantity.move(near.model, to)
        except SillmarkError:  # no variance would be left
            return Visit(near.model, -math.inf, near.likelihood)
        if quantity.constraint:
            return self.climb(start, near, (), [*constraints, quantity.constraint(to)], progress)
        return self.climb(start, near, [quantity.name], constraints, progress)

    def sweep(self, quantity: Quantity, progress: Progress = None) -> None:
        """Follow a profile in small steps to well past the 90 % limit, in case it rises again."""
        for stride, limit in zip((-_SWEEP_STEP, _SWEEP_STEP), quantity.limits):
            near = self.best
            for to in np.arange(quantity.read(near.model) + stride, limit, stride).tolist():
                near = self._step(quantity, near, to, progress)
                if self.distance(near.value) > _SWEEP_DEPTH:
                    break
        self.recentre()

    def end(self, quantity: Quantity, side: int, progress: Progress = None) -> float:
        """The lower (-1) or upper (+1) end of the interval; infinite if it reaches its limit."""
        start = max(self.plausible(quantity.owner), key=lambda v: side * quantity.read(v.model))
        end = self._follow(quantity, side, start, progress)
        if start is not self.best and math.isfinite(end):  # it may have been on a lesser ridge
            direct = self._step(quantity, self.best, end, progress)
            if self.distance(direct.value) < Z_90 - _CLOSE:
                return side * max(side * end, side * self._follow(quantity, side, direct, progress))
        return end

    def _follow(self, quantity: Quantity, side: int, inside: Visit, progress: Progress) -> float:
        limit, centre = quantity.limits[side > 0], quantity.read(self.best.model)
        at, depth = quantity.read(inside.model), self.distance(inside.value)
        stride, outside = quantity.step, None
        for _ in range(_MOST_STEPS):
            if side * (limit - at) < 0.02:
                return side * math.inf
            if outside:
                to = _crossing(at, depth, *outside)
            else:
                guess = abs(at - centre) * (Z_90 / depth - 1) if depth > 0.2 else math.inf
                to = at + side * min(max(guess, stride / 8), stride, side * (limit - at))
                stride *= 2
            visit = self._step(quantity, inside, to, progress)
            reached = quantity.read(visit.model) if math.isfinite(visit.value) else to
            found = self.distance(visit.value)
            if found > Z_90:
                outside = reached, found
            else:
                inside, at, depth = visit, reached, found
            if abs(found - Z_90) < _CLOSE:
                return side * math.inf if side * (limit - reached) < 0.02 else reached
        return _crossing(at, depth, *outside) if outside else side * math.inf


def _crossing(inner: float, inner_depth: float, outer: float, outer_depth: float) -> float:
    """Where the profile reaches the 90 % limit, if it is straight between two points."""
    share = (Z_90 - inner_depth) / (outer_depth - inner_depth) if outer_depth < math.inf else 0.5
    return inner + (outer - inner) * float(np.clip(share, 0.05, 0.95))
