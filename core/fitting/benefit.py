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
    """Cross-validation `together` with the other variables, and of the first variable `alone`.

    Most samples may have a secondary value at the same point, although most cells of a map do not.
    `elsewhere` is then the cross-validation with those values left out too.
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
    """Cross-validate with and without the secondary variables and covariates.

    It leaves samples out as `cross_validate` does, or uses `test` samples. It judges by the CRPS,
    which a few high values affect less than the RMSE. It returns None if there is nothing to
    compare.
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

    def left_out(which: Kriging, labels: np.ndarray | None, too: bool = False) -> Validation:
        return cross_validate(
            which, labels, max_withheld=max_withheld, secondaries_too=too, progress=next(stages)
        )

    elsewhere = None
    if test is not None:
        together = validate(kriging, test, progress=next(stages))
        alone = validate(single, _without_covariates(test), progress=next(stages))
    else:
        together = left_out(kriging, groups)
        alone = left_out(single, None if groups is None else groups[samples.variables == 0])
        if _mostly_paired(samples):
            elsewhere = left_out(kriging, groups, too=True)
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
    text += f", where a secondary variable is measured; elsewhere it is {number(elsewhere.crps)}"
    points, first = group_rows(samples.coordinates), samples.variables == 0
    if np.isin(points[~first], points[first]).all() and not _is_better(elsewhere, alone):
        return Note(
            "secondary",
            text + (", so the map gains only if that variable is measured at more places."),
        )
    return Note("secondary", text + ".", warning=False)
