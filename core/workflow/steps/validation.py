"""Cross-validation of the predictor, as the settings ask for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...fitting.benefit import secondary_benefit
from ...kriging.validation import Validation, spatial_blocks, whole_holes
from ...messages import Note, SillmarkError
from ...progress import Progress
from ...samples.samples import Samples
from ..graph import step
from ..predictor import Predictor

MOST_SCORED = 3000


@dataclass(frozen=True, eq=False)
class Trial:
    """What is estimated: `test` samples, or each sample or each of their `groups` in turn."""

    description: str
    groups: np.ndarray | None = None
    test: Samples | None = None


@step("Cross-validating", cost=0.1)
def trial(
    samples: Samples, test_samples: Samples | None, withhold: str, block_size: float | None
) -> Trial:
    if test_samples:
        return Trial("in the test layer was estimated from the mapped samples", test=test_samples)
    if withhold == "blocks":
        groups = spatial_blocks(samples, block_size)
        return Trial("was estimated from those outside its spatial block", groups)
    in_holes = samples.dimension == 3 and np.ptp(samples.variable(0).hole_numbers)
    if withhold == "visits":
        if not samples.timed:
            raise SillmarkError("Visits need the samples' dates. Choose the date field.")
        return Trial("was estimated from all other visits, also those to its own well")
    if samples.timed:
        return Trial("was estimated from those in other wells", whole_holes(samples))
    if withhold == "holes" or (withhold == "auto" and in_holes):
        return Trial("was estimated from those in other holes", whole_holes(samples))
    return Trial("was estimated from those at other places")


@step("Cross-validating", in_drag="follow")
def score(whole_predictor: Predictor, trial: Trial, progress: Progress) -> Validation:
    """If there are many samples, only some of them are left out and scored."""
    return whole_predictor.validate(trial.groups, trial.test, MOST_SCORED, progress)


@step("Cross-validating", cost=4, on_demand=True)
def full_score(whole_predictor: Predictor, trial: Trial, progress: Progress) -> Validation:
    return whole_predictor.validate(trial.groups, trial.test, None, progress)


@step("Cross-validating", on_demand=True)
def benefit(whole_predictor: Predictor, trial: Trial, progress: Progress) -> tuple[Note, ...]:
    """Whether any secondary variables or rasters help, by the same cross-validation."""
    found = secondary_benefit(
        whole_predictor.kriging,
        trial.groups,
        test=trial.test,
        max_withheld=MOST_SCORED,
        progress=progress,
    )
    return (found.note,) if found else ()
