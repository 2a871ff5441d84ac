"""The samples that a likelihood uses, and the shortest and longest range that they can show."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..messages import Note, SillmarkError, counted
from ..progress import Progress, report
from ..samples.parts import distinct
from ..samples.samples import Samples, group_rows
from ..samples.spacing import neighbour_distances
from ..samples.transforms import TRANSFORMS, make_transform
from .groups import Group, make_groups, subset_rows

EXACT_UP_TO = 1000
MOST_SAMPLES = 6000
_MOST_SCORED = 30_000
"""So many samples give nearly the same table of normal scores as any more."""
_LONGEST = 2.0
"""A range is sought up to this many times the site's diagonal; the data say nothing of more."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """The `samples` that are used, out of `whole`, which defines the transforms."""

    whole: Samples
    samples: Samples
    groups: list[Group]
    shortest: float
    longest: float
    notes: tuple[Note, ...]

    @property
    def replicated(self) -> bool:
        """Whether rows at one place can tell the measurement error."""
        return self.samples.place_count < len(self.samples)

    @property
    def exact(self) -> bool:
        return len(self.groups) == 1

    @property
    def replicated_variables(self) -> np.ndarray:
        """The same, for each variable."""
        samples = self.samples
        shared = np.bincount(samples.places)[samples.places] > 1
        return np.bincount(samples.variables, shared) > 0

    def scaled(self, transform: str, variable: int = 0) -> np.ndarray:
        """A variable's values or limits, on the scale that kriging all the samples would use."""
        basis = self.whole.variable(variable)
        if TRANSFORMS[transform].needs_samples and len(basis) > _MOST_SCORED:
            rows = np.random.default_rng(0).choice(len(basis), _MOST_SCORED, replace=False)
            ends = [basis.values.argmin(), basis.values.argmax()]
            basis = basis.take(np.union1d(rows, ends))
        return make_transform(transform, basis).forward(self.samples.variable(variable).values)

    def thinned(self, most: int, exact_up_to: int, progress: Progress = None) -> Evidence:
        """Evidence with fewer samples, which is quicker to evaluate, or this one if it is small
        enough."""
        if len(self.samples) <= (exact_up_to if self.exact else most):
            return self
        return _evidence(self.whole, self.samples, most, exact_up_to, progress)


def gather(
    samples: Samples,
    most: int = MOST_SAMPLES,
    exact_up_to: int = EXACT_UP_TO,
    progress: Progress = None,
) -> Evidence:
    """The evidence on the first variable. Stray points are no part of it."""
    return gather_all(samples.variable(0), most, exact_up_to, progress)


def gather_all(
    whole: Samples,
    most: int = MOST_SAMPLES,
    exact_up_to: int = EXACT_UP_TO,
    progress: Progress = None,
) -> Evidence:
    """The evidence on all the variables."""
    report(progress, 0)
    if not np.bincount(whole.variables, ~whole.strays).all():
        raise SillmarkError(
            "One variable's samples all lie far from the others'. Check the CRS of its layer."
        )
    site = whole.take(~whole.strays) if whole.strays.any() else whole
    return _evidence(whole, site, most, exact_up_to, progress)


def _evidence(
    whole: Samples, site: Samples, most: int, exact_up_to: int, progress: Progress
) -> Evidence:
    report(progress, 0)
    if not whole.diagonal:
        raise SillmarkError("All samples lie at one place. Check the coordinates.")
    report(progress, 0)
    notes = []
    if named := whole.ids_where(whole.strays):
        text = f"The fit leaves out {counted(len(named), 'point')} far from all the others."
        notes.append(Note("fit-strays", text, named, warning=False))
    used = site.take(_subset(site, most))
    if len(used) < len(site):
        text = (
            f"The model is fitted to {len(used):,} of the {len(whole):,} samples, spread over the"
            " site and in close groups; kriging uses them all."
        )
        notes.append(Note("fit-subset", text, warning=False))
    used = _without_copies(used)
    each = [used.variable(index) for index in range(used.variable_count)]
    for own in each:
        if measured_places(own) < 2 or not (np.ptp(own.values) or own.censored.any()):
            raise SillmarkError(
                f"Too few results of “{own.name}” are measured and differ from the others to fit a"
                " model. Type a model, or give non-detects a value such as half the limit."
            )
    longest = _LONGEST * whole.diagonal
    closest = min(float(np.quantile(neighbour_distances(own), 0.05)) for own in each)
    shortest = min(max(closest, 1e-6 * longest), longest / 10)
    variables = used.variables if len(each) > 1 else None
    groups = make_groups(used.coordinates, exact_up_to, progress, variables)
    return Evidence(whole, used, groups, shortest, longest, tuple(notes))


def _subset(site: Samples, most: int) -> np.ndarray:
    """The rows to fit. Each variable gets a fair share of them.

    A secondary variable's rows nearest to the primary's come first, because only close pairs show
    how the two are correlated.
    """
    if len(site) <= most:
        return np.arange(len(site))
    counts, points = np.bincount(site.variables), site.coordinates
    shares = np.zeros_like(counts)
    for done, index in enumerate(np.argsort(counts, kind="stable")):
        shares[index] = min(counts[index], (most - shares.sum()) // (len(counts) - done))
    chosen: list[np.ndarray] = []
    for index, share in enumerate(shares):
        own = np.flatnonzero(site.variables == index)
        holes = site.hole_numbers[own] if site.dimension == 3 else None
        in_holes = holes is not None and 2 * len(np.unique(holes)) <= len(own)
        covariates = None if index else site.covariates[own]
        rows = subset_rows(points[own], share, holes if in_holes else None, covariates)
        if chosen:
            nearest = cKDTree(points[own], balanced_tree=False).query(points[chosen[0]])[1]
            rows = distinct(np.append(nearest, rows))[:share]
        chosen.append(own[rows])
    return np.sort(np.concatenate(chosen))


def measured_places(samples: Samples) -> int:
    """The number of places that have a measured value, not only a censored one."""
    return int(np.count_nonzero(np.bincount(samples.places[~samples.censored])))


def _without_copies(samples: Samples) -> Samples:
    """If all replicates agree exactly they are copies, whose likelihood would have no maximum."""
    if samples.place_count == len(samples):
        return samples
    results = np.column_stack([samples.places, samples.values, samples.censoring])
    if group_rows(results).max() >= samples.place_count:
        return samples
    return samples.take(np.sort(np.unique(samples.places, return_index=True)[1]))


def replicate_error(samples: Samples, transform: str) -> float | None:
    """The pooled variance of measured values that share a place, or None if there are none."""
    measured = ~samples.censored
    places = np.unique(samples.places[measured], return_inverse=True)[1]
    counts = np.bincount(places)
    if len(counts) == len(places):
        return None
    values = make_transform(transform, samples).forward(samples.values[measured])
    values = values - values[np.unique(places, return_index=True)[1]][places]
    departures = values - (np.bincount(places, values) / counts)[places]
    return float(departures @ departures) / (len(places) - len(counts))


def rough_covariance(samples: Samples, residuals: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """A positive definite matrix to start from, by pairing the variables' nearest samples."""
    size = len(variances)
    if size == 1:
        return variances.reshape(1, 1)
    rows = sorted((np.flatnonzero(samples.variables == n) for n in range(size)), key=len)
    order, points = samples.variables[[own[0] for own in rows]], samples.coordinates
    table = np.empty((size, len(rows[0])))
    for index, own in zip(order, rows):
        nearest = residuals[own[cKDTree(points[own]).query(points[rows[0]])[1]]]
        table[index] = nearest / (np.linalg.norm(nearest) or 1.0)
    correlation = 0.95 * table @ table.T
    np.fill_diagonal(correlation, 1.0)
    return correlation * np.sqrt(np.outer(variances, variances))
