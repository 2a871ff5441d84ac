"""Newton's method within bounds and a trust region, for a function that knows its information."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Generic, TypeVar

import numpy as np

Found = TypeVar("Found")

_FIRST_RADIUS, _LONGEST_RADIUS = 1.5, 3.0
_MEMORY = 2
"""So many of the latest steps correct the information towards the true curvature."""
_DAMPING = np.geomspace(1e-4, 1e10, 100)[:, None]


@dataclass(frozen=True, eq=False)
class Foothold(Generic[Found]):
    """A function's value at a `vector`, its gradient, a positive semi-definite estimate of its
    negative Hessian, and whatever else was `found` there."""

    vector: np.ndarray
    value: float
    gradient: np.ndarray
    information: np.ndarray
    found: Found


def climb(
    visit: Callable[[np.ndarray, Found], Foothold[Found]],
    best: Foothold[Found],
    low: np.ndarray,
    high: np.ndarray,
    tolerance: Callable[[Found], float],
    most: int,
    roughness: float = 0.0,
) -> Foothold[Found]:
    """Maximise from `best`, until a step promises less than `tolerance`, or for `most` steps.

    `visit` evaluates the function, and also receives what was found at the best point so far. It
    may raise `LinAlgError`. If the values have errors of up to `roughness`, a step's gain is
    estimated from the gradients, within that margin.
    """
    radius = _FIRST_RADIUS
    secants: list[tuple[np.ndarray, np.ndarray]] = []
    for _ in range(most):
        curvature = _corrected(best.information, secants[-_MEMORY:])
        step = _step(best.gradient, curvature, low - best.vector, high - best.vector, radius)
        promised = step @ (best.gradient - curvature @ step / 2)
        if not promised > tolerance(best.found):
            break
        length = float(np.linalg.norm(step))
        try:
            trial = visit(np.clip(best.vector + step, low, high), best.found)
        except np.linalg.LinAlgError:
            radius = length / 4
            continue
        secants.append((step, best.gradient - trial.gradient))
        rise, by_slopes = trial.value - best.value, step @ (best.gradient + trial.gradient) / 2
        kept = min(max(by_slopes, rise - roughness), rise + roughness) / promised
        if not kept > 0.25:
            radius = length / 2
        elif kept > 0.7:
            radius = min(max(radius, 2 * length), _LONGEST_RADIUS)
        if kept > 0:
            best = trial
    return best


def _corrected(matrix: np.ndarray, secants: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """The BFGS update for each step and fall of the gradient, with Powell's damping."""
    for step, fall in secants:
        expected = matrix @ step
        bend, seen = step @ expected, step @ fall
        if bend > 1e-12 and np.isfinite(seen):
            share = 1.0 if seen > 0.2 * bend else 0.8 * bend / (bend - seen)
            fall = share * fall + (1 - share) * expected
            matrix = (
                matrix + np.outer(fall, fall / (step @ fall)) - np.outer(expected, expected / bend)
            )
    return matrix


def _step(
    gradient: np.ndarray, curvature: np.ndarray, low: np.ndarray, high: np.ndarray, radius: float
) -> np.ndarray:
    """The maximum of the quadratic within the radius. An entry that reaches its limit stays
    there."""
    step = np.zeros(len(gradient))
    free = np.where(gradient > 0, high > 1e-9, low < -1e-9)
    while free.any():
        values, axes = np.linalg.eigh(curvature[free][:, free])
        slope = (gradient - curvature @ (step * ~free))[free]
        ladder = (slope @ axes) / (np.maximum(values, 0) + _DAMPING)
        too_long = np.count_nonzero((ladder**2).sum(axis=1) > radius**2)
        goal = step.copy()
        goal[free] = axes @ ladder[min(too_long, len(ladder) - 1)]
        allowed = np.clip(goal, low, high)
        outside = np.flatnonzero(allowed != goal)
        if not len(outside):
            return goal
        shares = (allowed - step)[outside] / (goal - step)[outside]
        step = np.clip(step + shares.min() * (goal - step), low, high)
        free[outside[shares.argmin()]] = False
    return step
