"""The samples as a likelihood sees them: a bounded number, and the lengths that they can show."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..messages import Note, SillmarkError, counted
from ..progress import Progress, report
from ..samples.samples import Samples, group_rows
from ..samples.spacing import neighbour_distances
from ..samples.transforms import make_transform
from .blocks import Block, make_blocks, subset_rows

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
    blocks: list[Block]
    shortest: float
    longest: float
    notes: tuple[Note, ...]

    @property
    def replicated(self) -> bool:
        """Whether rows at one place can tell the measurement error."""
        return self.samples.place_count < len(self.samples)

    @property
    def exact(self) -> bool:
        return len(self.blocks) == 1

    def scaled(self, transform: str) -> np.ndarray:
        """The values, or their limits, on the scale that kriging all the samples would use."""
        basis = self.whole
        if transform == "normalscore" and len(basis) > _MOST_SCORED:
            rows = np.random.default_rng(0).choice(len(basis), _MOST_SCORED, replace=False)
            ends = [basis.values.argmin(), basis.values.argmax()]
            basis = basis.take(np.union1d(rows, ends))
        return make_transform(transform, basis).forward(self.samples.values)

    def thinned(self, most: int, exact_up_to: int, progress: Progress = None) -> Evidence:
        """Evidence that is quicker to weigh, or this very one if it is quick enough."""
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
    whole = samples.variable(0)
    report(progress, 0)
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
    used = site.take(subset_rows(site.coordinates, most))
    if len(used) < len(site):
        text = (
            f"The model is fitted to {len(used):,} of the {len(whole):,} samples, spread over the"
            " site and in close groups; kriging uses them all."
        )
        notes.append(Note("fit-subset", text, warning=False))
    used = _without_copies(used)
    if measured_places(used) < 2 or not (np.ptp(used.values) or used.censored.any()):
        raise SillmarkError(
            f"Too few results of “{whole.name}” are measured and differ from the others to fit a"
            " model. Type a model, or give non-detects a value such as half the limit."
        )
    longest = _LONGEST * whole.diagonal
    closest = float(np.quantile(neighbour_distances(used), 0.05))
    shortest = min(max(closest, 1e-6 * longest), longest / 10)
    blocks = make_blocks(used.coordinates, exact_up_to, progress)
    return Evidence(whole, used, blocks, shortest, longest, tuple(notes))


def measured_places(samples: Samples) -> int:
    """How many places have a value that is more than a bound."""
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
