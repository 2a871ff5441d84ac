"""Where the next samples should go: each in turn where it would help most."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..kriging.kriging import Kriging
from ..limits import MAX_CANDIDATES, MAX_PLANNED, MAX_PLANNED_FOR_VARIOGRAM
from ..messages import Note, SillmarkError, choose, counted, number, with_unit
from ..model.covariance import Points
from ..model.model import Term
from ..parallel import single_threaded_blas
from ..progress import Progress, report, split
from ..samples.samples import Samples
from ..samples.transforms import TRANSFORMS
from .inputs import (
    check_positive,
    first_variable,
    primary_model,
    variance_unit,
)
from .map_aims import Aim, MapAim
from .posterior import spread_evenly
from .variogram_aim import MOST_SAMPLES, Allowed, VariogramAim

AIMS = ("threshold", "variance", "variogram")
_MEASURES = {
    "threshold": "Share of the area expected to be misclassified",
    "variance": "Mean kriging variance",
    "variogram": "Margin of the nugget, at 90 %",
}
_MOST_WEIGHED = 12_000
_NO_PLACE = "There is no place to sample. Check the boundary and the exclusions."


@dataclass(frozen=True, eq=False)
class Plan:
    """New locations, the most useful first, so that the first few are a plan too.

    `nearest` is each one's distance from the nearest existing or higher-ranked sample. A
    `replicate` repeats that sample. `expected[n]` is the `measure` after the first n of them.
    """

    aim: str
    points: np.ndarray = field(repr=False)
    replicate: np.ndarray = field(repr=False)
    nearest: np.ndarray = field(repr=False)
    measure: str
    expected: np.ndarray = field(repr=False)
    text: str
    notes: tuple[Note, ...]

    def __len__(self) -> int:
        return len(self.points)

    @property
    def gain(self) -> np.ndarray:
        """The share of the `measure` that the first n locations remove, from n = 0."""
        return 1 - self.expected / self.expected[0] if self.expected[0] else 0 * self.expected


def plan_samples(
    samples: Samples,
    model: Term | str,
    candidates: Any,
    count: int,
    *,
    aim: str | None = None,
    threshold: float | None = None,
    minimum_distance: float = 0.0,
    allowed: Allowed | None = None,
    replicates: bool = True,
    covariates: Any = None,
    seed: int = 0,
    progress: Progress = None,
) -> Plan:
    """`count` new locations among `candidates`, which should cover the site evenly.

    The `aim` is `threshold` (the default if one is given, in the data's units), `variance` or
    `variogram`. Each location keeps the `minimum_distance` from all others, new and existing.

    The variogram aim also proposes `replicates`, which are exempt from that, and places between
    the candidates. `allowed` says of points, one a row, which may be sampled; by default, those
    within a candidate's cell. Candidates that may not be sampled still count in the map.
    `covariates` gives any external drifts at the candidates.
    """
    aim = choose(aim or ("variance" if threshold is None else "threshold"), AIMS, "planning aim")
    _check(aim, count, len(candidates), threshold)
    check_positive(minimum_distance, "minimum distance", or_zero=True)
    check_positive(seed, "seed", or_zero=True)
    samples, notes = first_variable(samples)
    report(progress, 0)
    building, aiming, picking = split(progress, 1, 8, 11)
    kriging = Kriging(samples, primary_model(model, with_marks=True), progress=building)
    report(building, 1)
    sites = _candidate_sites(kriging, candidates, covariates, notes)
    count = int(count)
    allowed = allowed or _within_cells(sites.coordinates)
    if not (accessible := allowed(sites.coordinates)).any():
        raise SillmarkError(_NO_PLACE)
    goal: Aim
    with single_threaded_blas():
        if aim == "variogram":
            rng, points = np.random.default_rng(seed), sites.coordinates[accessible]
            goal = VariogramAim(kriging, points, count, minimum_distance, allowed, rng, aiming)
            accessible = np.ones(len(goal.points), dtype=bool)
        else:
            goal = MapAim(kriging, sites, threshold if aim == "threshold" else None, aiming)
        repeats = replicates and aim == "variogram"
        points, nearest, expected = _pick(
            goal, accessible, samples, count, minimum_distance, repeats, picking
        )
    notes += _notes(aim, kriging, len(points), count, minimum_distance, expected)
    text = _summary(aim, kriging, len(points), expected, threshold)
    report(progress, 1)
    return Plan(aim, points, nearest == 0, nearest, _MEASURES[aim], expected, text, tuple(notes))


def _check(aim: str, count: int, candidates: int, threshold: float | None) -> None:
    most = MAX_PLANNED_FOR_VARIOGRAM if aim == "variogram" else MAX_PLANNED
    if not (1 <= count <= most and count == int(count)):
        raise SillmarkError(f"Plan a whole number of samples, from 1 to {most:,} for this aim.")
    if candidates > MAX_CANDIDATES:
        raise SillmarkError(
            f"There are {candidates:,} candidate places, and the limit is {MAX_CANDIDATES:,}."
            " Space them more widely."
        )
    if aim == "threshold" and (threshold is None or not np.isfinite(threshold)):
        raise SillmarkError("The threshold aim needs a threshold: a number in the data's units.")


def _candidate_sites(
    kriging: Kriging, candidates: Any, covariates: Any, notes: list[Note]
) -> Points:
    sites, usable = kriging.target_sites(candidates, covariates)
    if not usable.any():
        raise SillmarkError(_NO_PLACE)
    if missing := int(np.count_nonzero(~usable)):
        text = f"{counted(missing, 'candidate')} left out: no position, or no external drift."
        notes.append(Note("candidates-missing", text))
        sites = sites.take(np.flatnonzero(usable))
    if len(sites) > _MOST_WEIGHED:
        text = (
            f"The plan chooses among {_MOST_WEIGHED:,} evenly spread candidates of {len(sites):,}."
        )
        notes.append(Note("candidates-thinned", text, warning=False))
        sites = sites.take(spread_evenly(sites.coordinates, np.ones(len(sites)), _MOST_WEIGHED)[0])
    return sites


def _within_cells(candidates: np.ndarray) -> Allowed:
    tree = cKDTree(candidates)
    step = float(np.median(tree.query(candidates, [min(2, len(candidates))])[0]))
    return lambda points: tree.query(points, p=np.inf)[0] <= 0.501 * step


def _pick(
    aim: Aim,
    accessible: np.ndarray,
    samples: Samples,
    count: int,
    minimum_distance: float,
    replicates: bool,
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points, each one's distance from the nearest before it, and the loss after each."""
    tree = cKDTree(samples.coordinates, 64, False, balanced_tree=False)
    nearest = tree.query(aim.points)[0]
    rounding = 1e-12 * float(np.abs(aim.points).max())
    unused = accessible.copy()
    rows, distances, expected = [], [], [aim.expected()]
    for done in range(count):
        report(progress, done / count)
        apart = (nearest > rounding) & (nearest >= minimum_distance - rounding)
        free = np.flatnonzero(unused & (apart | (replicates & (nearest == 0))))
        if not len(free):
            break
        gains = aim.gains()[free]
        best = free[gains == gains.max()]
        row = int(best[nearest[best].argmax()])  # among equals, the one in the widest gap
        aim.add(row)
        rows.append(row)
        distances.append(nearest[row])
        expected.append(aim.expected())
        unused[row] = False
        nearest = np.minimum(nearest, np.linalg.norm(aim.points - aim.points[row], axis=1))
    if not rows:
        raise SillmarkError(
            f"No candidate place is more than {number(minimum_distance)} from the existing samples."
            " Use a shorter minimum distance, or a larger boundary."
        )
    return aim.points[rows], np.array(distances), np.array(expected)


def _notes(
    aim: str, kriging: Kriging, found: int, count: int, distance: float, expected: np.ndarray
) -> Iterator[Note]:
    samples = kriging.samples
    if found < count:
        text = (
            f"Only {found:,} of the {count:,} samples fit: use a shorter minimum distance, or more"
            " candidate places."
        )
        yield Note("plan-short", text)
    if aim != "variogram" and expected[-1] >= 0.99 * expected[0]:
        text = (
            "These samples would improve the map by less than 1 %: plan more, or choose another"
            " aim."
        )
        yield Note("plan-futile", text)
    if aim == "variogram" and distance:
        text = (
            "Apart from replicates, no new pair is closer than"
            f" {with_unit(distance, samples.distance_unit)}: shorten the minimum distance to"
            " resolve finer structure."
        )
        yield Note("plan-closest", text, warning=False)
    if aim == "variogram" and len(samples) > MOST_SAMPLES:
        text = f"The plan counts {MOST_SAMPLES} of the existing samples, so it overstates the gain."
        yield Note("plan-subset", text, warning=False)


def _summary(
    aim: str, kriging: Kriging, count: int, expected: np.ndarray, threshold: float | None
) -> str:
    samples, model, ends = kriging.samples, kriging.model, expected[[0, -1]].tolist()
    if aim == "threshold":
        level = with_unit(threshold or 0.0, samples.unit)
        what = f"the area mapped on the wrong side of {level}"
        before, after = (f"{100 * share:.1f} %" for share in ends)
    elif aim == "variance":
        what = "the map's typical error"
        before, after = (
            TRANSFORMS[model.transform].error_in_words(v**0.5, samples.unit) for v in ends
        )
    else:
        what = "the uncertainty of the nugget"
        before, after = ("±" + with_unit(v, variance_unit(samples, model)) for v in ends)
    new = counted(count, "new sample")
    return f"If the model holds, {new} should reduce {what} from {before} to {after}."
