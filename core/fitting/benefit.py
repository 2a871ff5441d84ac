"""Whether secondary variables or covariates make the map better."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..kriging.kriging import Kriging
from ..kriging.validation import Validation, cross_validate, validate
from ..messages import Note, listed, number
from ..progress import Progress, split
from ..samples.samples import Samples, group_rows
from .fit import fit

_WORTHWHILE = 0.03
"""The share by which the CRPS must fall, besides falling by twice its standard error."""


@dataclass(frozen=True, eq=False)
class Benefit:
    """The same validation `together` with the others, and of the first variable `alone`.

    If most samples have a secondary at their very point, which most cells of a map have not,
    `elsewhere` is the validation with those withheld too.
    """

    together: Validation
    alone: Validation
    elsewhere: Validation | None
    helps: bool
    note: Note


def secondary_benefit(
    kriging: Kriging,
    groups: np.ndarray | None = None,
    *,
    test: Samples | None = None,
    max_withheld: int | None = None,
    progress: Progress = None,
) -> Benefit | None:
    """Validate with and without the secondaries and covariates. None if there are neither.

    It withholds as `cross_validate` does, or uses `test` samples. It judges by the CRPS, which a
    few high values sway less than the RMSE.
    """
    samples = kriging.samples
    if samples.variable_count == 1 and not samples.covariates.size:
        return None
    plain, model = _without_covariates(samples.variable(0)), kriging.model.variable(0)
    model = model.marked(kriging.model.members, kriging.model.tail)
    fitting, building, *validating = split(progress, 8, 1, 3, 3, 3)
    if samples.covariates.size and not kriging.collocation:  # the model is of residuals only
        if model.averaged:
            model = fit(plain, transform=model.transform, trend=model.trend, progress=fitting)
        else:
            model = fit(plain, model, progress=fitting).marked(tail=model.tail)
    single = Kriging(plain, model, search=kriging.search, progress=building)
    stages = iter(validating)

    def withheld(which: Kriging, labels: np.ndarray | None, too: bool = False) -> Validation:
        return cross_validate(
            which, labels, max_withheld=max_withheld, secondaries_too=too, progress=next(stages)
        )

    elsewhere = None
    if test is not None:
        together = validate(kriging, test, progress=next(stages))
        alone = validate(single, _without_covariates(test), progress=next(stages))
    else:
        together = withheld(kriging, groups)
        alone = withheld(single, None if groups is None else groups[samples.variables == 0])
        if _mostly_paired(samples):
            elsewhere = withheld(kriging, groups, too=True)
    note = _note(samples, together, alone, elsewhere)
    return Benefit(together, alone, elsewhere, _is_better(together, alone), note)


def _is_better(one: Validation, other: Validation) -> bool:
    gains = other.sample_crps - one.sample_crps
    gains = gains[np.isfinite(gains)]
    if len(gains) < 2:
        return False
    return bool(gains.mean() > max(_WORTHWHILE * other.crps, 2 * gains.std() / len(gains) ** 0.5))


def _without_covariates(samples: Samples) -> Samples:
    return replace(samples, covariates=np.empty((len(samples), 0)))


def _mostly_paired(samples: Samples) -> bool:
    points, first = group_rows(samples.coordinates), samples.variables == 0
    return bool(np.isin(points[first], points[~first]).mean() > 0.5)


def _note(
    samples: Samples, together: Validation, alone: Validation, elsewhere: Validation | None
) -> Note:
    names = [f"“{name}”" for name in samples.names[1:]]
    if count := samples.covariates.shape[1]:
        names.append("the covariate" + "s" * (count > 1))
    others = listed(names, len(names))
    if not (alone.crps > 0 and np.isfinite(together.crps)):
        return Note("secondary", f"Too few samples could be estimated to judge {others}.")
    gain = 1 - together.crps / alone.crps
    change = f"from {number(alone.crps)} to {number(together.crps)}"
    if not _is_better(together, alone):
        text = f"The map is not clearly better with {others} (CRPS {change}): map the field alone."
        return Note("secondary", text)
    text = f"With {others}, the CRPS falls by {100 * gain:.0f} %, {change}"
    if elsewhere is None:
        return Note("secondary", text + ".", warning=False)
    text += f", where a secondary is measured; elsewhere it is {number(elsewhere.crps)}"
    points, first = group_rows(samples.coordinates), samples.variables == 0
    if np.isin(points[~first], points[first]).all() and not _is_better(elsewhere, alone):
        return Note("secondary", text + ", so the map gains only from more such places.")
    return Note("secondary", text + ".", warning=False)
