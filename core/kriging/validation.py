"""Cross-validation, and validation against separate samples."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ..messages import Note, SillmarkError, counted
from ..model.sills import primary_sill
from ..progress import Progress, report, staged
from ..samples.samples import Samples, group_rows
from .kriging import Kriging, choose_neighbourhood
from .neighbourhoods import AllSamples
from .observations import Moments
from .prediction import Prediction

_FOLDS = 10
_CRPS_SHARES = (np.arange(50) + 0.5) / 50


@dataclass(frozen=True, eq=False)
class Validation:
    """The `samples` that were left out, and the `prediction` for each.

    Variances include the measurement error, since it is measurements that are estimated. A
    non-detect has an estimate but no residual, so the scores are those of the detections.
    `scaled_observed` is the samples' values on the model's scale.
    """

    samples: Samples
    prediction: Prediction
    scaled_observed: np.ndarray = field(repr=False)

    @cached_property
    def residual(self) -> np.ndarray:
        """Observed minus estimated, in the data's units."""
        return np.where(
            self.samples.censored, np.nan, self.samples.values - self.prediction.estimate
        )

    @cached_property
    def zscore(self) -> np.ndarray:
        """The error on the model's scale, in kriging standard deviations."""
        return np.where(
            self.samples.censored, np.nan, self.prediction._scores(self.scaled_observed)
        )

    def _mean(self, values: np.ndarray) -> float:
        scored = np.isfinite(self.residual) & ~np.isnan(values)
        return float(values[scored].mean()) if scored.any() else np.nan

    @property
    def rmse(self) -> float:
        """The root of the mean squared residual."""
        return self._mean(self.residual**2) ** 0.5

    @property
    def mean_error(self) -> float:
        """The mean residual. Above zero, the estimates are too low."""
        return self._mean(self.residual)

    @property
    def zscore_deviation(self) -> float:
        """The root mean square of the z-scores: 1 if the variances are right."""
        return self._mean(self.zscore**2) ** 0.5

    @property
    def crps(self) -> float:
        """The continuous ranked probability score, in the data's units: lower is better.

        It judges the whole distribution, and is twice the mean pinball loss over the quantiles.
        """
        return self._mean(self.sample_crps)

    @cached_property
    def sample_crps(self) -> np.ndarray:
        """Each sample's own score, or NaN where it has no residual."""
        loss = np.zeros(len(self.samples))
        for share in _CRPS_SHARES:
            excess = self.samples.values - self.prediction.quantile(share)
            loss += excess * (share - (excess < 0))
        return np.where(np.isfinite(self.residual), 2 * loss / len(_CRPS_SHARES), np.nan)

    def coverage(self, level: float = 0.9) -> float:
        """The fraction of samples that lie inside their central interval of this probability.

        A censored value counts by the probability that its true value is inside. Leaving
        non-detects out would keep only the high samples, and so would understate the coverage.
        """
        z = self.prediction._scores(self.scaled_observed)
        with np.errstate(invalid="ignore"):
            beyond = np.maximum(ndtr(-self.samples.censoring * z), 1e-300)
        chance = np.clip(beyond - (1 - level) / 2, 0, level) / beyond
        inside = np.where(self.samples.censored, chance, np.abs(z) <= ndtri(0.5 + level / 2))
        known = ~np.isnan(z)
        return float(inside[known].mean()) if known.any() else np.nan

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the scores leave out."""
        notes = []
        if named := self.samples.ids_where(self.samples.censored):
            text = (
                f"The error statistics leave out {counted(len(named), 'censored value')}, such as"
                " non-detects."
            )
            notes.append(Note("unscored", text, named, warning=False))
        if named := self.samples.ids_where(np.isnan(self.prediction.estimate)):
            text = (
                f"{counted(len(named), 'sample')} could not be estimated from the others: widen"
                " the search neighbourhood, or drop the trend."
            )
            notes.append(Note("unestimated", text, named))
        return tuple(notes)


def cross_validate(
    kriging: Kriging,
    groups: np.ndarray | None = None,
    *,
    max_withheld: int | None = None,
    secondaries_too: bool = False,
    progress: Progress = None,
) -> Validation:
    """Leave out each sample, or each group of samples, and estimate it from the others.

    `groups` has a label for each sample, such as `spatial_blocks` or `whole_holes` gives. Secondary
    variables stay known, unless `secondaries_too` leaves out those in the group or at the point.
    With tiles or a search neighbourhood, the groups are divided into ten folds, which are left out
    in turn. `max_withheld` saves time on large data by scoring only a random subset.
    """
    samples = kriging.samples
    first = samples.variables == 0
    rows, scored = np.flatnonzero(first), samples.variable(0)
    if max_withheld is not None and len(rows) > max_withheld:
        subset = np.sort(np.random.default_rng(0).choice(len(rows), max_withheld, replace=False))
        rows, scored = rows[subset], scored.take(subset)
    if groups is None and secondaries_too:
        groups = group_rows(samples.coordinates)
    if groups is not None and (
        np.shape(groups) != (len(samples),) or len(np.unique(np.asarray(groups)[first])) < 2
    ):
        raise SillmarkError("Give a group for each sample, and at least two different groups.")
    # A draw of the non-detects would carry a left-out value into its own estimate.
    parts = [
        _left_out(member, rows, groups, secondaries_too, stage)
        for member, stage in staged(progress, kriging.censored_members)
    ]
    report(progress, 1)
    return _validation(kriging, scored, parts)


def _left_out(
    kriging: Kriging,
    rows: np.ndarray,
    groups: np.ndarray | None,
    secondaries_too: bool,
    progress: Progress,
) -> Moments:
    """The moments of these rows under one model, each without its place or its group."""
    if groups is None:
        return kriging.neighbourhood.leave_out(rows, progress)
    samples = kriging.samples
    first = samples.variables == 0
    numbers = np.unique(groups, return_inverse=True)[1]
    staying = ~first & (not secondaries_too)
    if isinstance(kriging.neighbourhood, AllSamples):
        numbers = np.where(staying, -1 - np.arange(len(samples)), numbers)
        return kriging.neighbourhood.system.leave_out(numbers).take(rows)
    dealt = np.unique(numbers[first])
    fold_of = np.full(numbers.max() + 1, -1)
    fold_of[dealt] = np.random.default_rng(0).permutation(len(dealt)) % _FOLDS
    folds = np.where(staying, -1, fold_of[numbers])
    moments = Moments.unknown(len(samples))
    for fold, stage in staged(progress, np.unique(folds[rows]).tolist()):
        kept = kriging.observations.take(np.flatnonzero(folds != fold))
        rest = choose_neighbourhood(kriging.system_model, kept, kriging.drift, kriging.search)
        left_out = rows[folds[rows] == fold]
        estimated = rest.solve(kriging.observations.sites.take(left_out), progress=stage)
        moments.put(left_out, estimated.measured(primary_sill(kriging.model.error)))
    return moments.take(rows)


def validate(kriging: Kriging, test: Samples, *, progress: Progress = None) -> Validation:
    """Estimate separate `test` samples of the first variable."""
    test = test.variable(0)
    sites, _ = kriging.target_sites(test.coordinates, test.covariates)
    parts = [
        own.neighbourhood.solve(sites, progress=stage).measured(primary_sill(own.model.error))
        for own, stage in staged(progress, kriging.members)
    ]
    return _validation(kriging, test, parts)


def spatial_blocks(samples: Samples, size: float | None = None) -> np.ndarray:
    """The square block that each sample lies in. By default some 25 blocks cover the site."""
    low, high = (corner[:2] for corner in samples.bounds)
    if size is None:
        size = max(float(np.prod(high - low) / 25) ** 0.5, float((high - low).max()) / 25) or 1.0
    if not 0 < size < np.inf:
        raise SillmarkError("The block size must be above zero.")
    return group_rows(np.floor((samples.coordinates[:, :2] - low) / size))


def whole_holes(samples: Samples) -> np.ndarray:
    """The borehole of each sample, as groups for cross-validation.

    Leaving out single samples is too optimistic in 3-D, since close neighbours in the hole remain.
    """
    holes = samples.hole_numbers
    if not np.ptp(holes[samples.variables == 0]):
        raise SillmarkError(
            "All samples are from one borehole. Leave out one sample at a time instead."
        )
    return holes


def _validation(kriging: Kriging, samples: Samples, moments: list[Moments]) -> Validation:
    scaled = kriging.transforms[0].forward(samples.values)
    return Validation(samples, kriging.prediction(moments, covariates=samples.covariates), scaled)
