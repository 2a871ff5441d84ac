"""What a nugget is made of: measurement error, and variation too fine for the samples."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from ..fitting.evidence import replicate_error
from ..messages import Note, SillmarkError, counted, number, with_unit
from ..model.file import as_model
from ..model.model import Model, Term
from ..samples.samples import Samples
from ..samples.transforms import make_transform
from .inputs import check_positive, variance_unit

_FEW_REPLICATES = 8


@dataclass(frozen=True)
class NuggetSplit:
    """The jump at the origin, `total`, as `error` and `unresolved` variation, on the model's scale.

    `source` is `replicates` or `precision`. The error's 90 % `interval` comes only from replicates.
    `model` is the given one with this split.
    """

    total: float
    error: float
    unresolved: float
    interval: tuple[float, float] | None
    source: str
    model: Model
    text: str
    notes: tuple[Note, ...]


def split_nugget(
    samples: Samples, model: Term | str, precision: float | None = None, *, relative: bool = False
) -> NuggetSplit:
    """Split the nugget by the replicates, or by a stated `precision`.

    That is the standard deviation of one result: in the data's units, or if `relative` as a share
    of the result, so 0.1 is 10 %.
    """
    model = as_model(model)
    if model.variable_count > 1:
        raise SillmarkError(
            "The nugget can be split for one variable only. Give the model of a single variable."
        )
    samples, interval = samples.variable(0), None
    if precision is None:
        error, interval, notes = _from_replicates(samples, model.transform)
    else:
        error, notes = _from_precision(samples, model.transform, precision, relative)
    total, error = model.origin, float(f"{error:.4g}")
    unresolved, unit = float(f"{max(total - error, 0.0):.4g}"), variance_unit(samples, model)
    if error < total:
        text = (
            f"Of the nugget of {with_unit(total, unit)}, {100 * error / total:.0f} % is"
            " measurement error, and the rest is real variation over distances shorter than the"
            " sample spacing."
        )
    else:
        text = f"Measurement error, at {with_unit(error, unit)}, accounts for the whole nugget."
    if error > 1.05 * total:
        warning = (
            f"The measurement error is more than the model's nugget of {number(total)}, so adopting"
            " it raises the total sill: check the precision, or fit again with the error locked."
        )
        notes.append(Note("error-exceeds-nugget", warning))
    source = "replicates" if precision is None else "precision"
    split = replace(model, nugget=unresolved, error=error)
    return NuggetSplit(total, error, unresolved, interval, source, split, text, tuple(notes))


def _from_replicates(
    samples: Samples, transform: str
) -> tuple[float, tuple[float, float], list[Note]]:
    error = replicate_error(samples, transform)
    if not error:
        cause = "No two measured results share a place" if error is None else "Replicates are equal"
        raise SillmarkError(
            f"{cause}, so they cannot show the measurement error. Keep duplicates as replicates,"
            " or state the laboratory's precision."
        )
    places = samples.places[~samples.censored]
    freedom, notes = len(places) - len(np.unique(places)), []
    if freedom < _FEW_REPLICATES:
        text = (
            f"The measurement error rests on only {counted(freedom, 'replicate')}: take at least"
            f" {_FEW_REPLICATES}, or state the laboratory's precision."
        )
        notes.append(Note("few-replicates", text))
    if left := samples.ids_where(
        samples.censored & (np.bincount(samples.places) > 1)[samples.places]
    ):
        text = (
            f"The estimate of the error leaves out {counted(len(left), 'censored replicate')},"
            " such as non-detects."
        )
        notes.append(Note("censored-replicates", text, left, warning=False))
    lower, upper = (float(freedom * error / chdtri(freedom, tail)) for tail in (0.05, 0.95))
    return error, (lower, upper), notes


def _from_precision(
    samples: Samples, transform: str, precision: float, relative: bool
) -> tuple[float, list[Note]]:
    """The mean, over the measured results, of each one's error variance on the model's scale."""
    check_positive(precision, "precision")
    if relative and precision > 1:
        raise SillmarkError(
            f"A relative precision of {precision:g} is {100 * precision:g} %. Give it as a share"
            " of the result, such as 0.1 for 10 %."
        )
    scale, values = make_transform(transform, samples), samples.values[~samples.censored]
    if not len(values) or not np.ptp(values):
        raise SillmarkError("A precision needs measured results that differ. Choose another field.")
    deviations = precision * (np.abs(values) if relative else np.ones(len(values)))
    variances = scale.error_variances(values, deviations)
    notes = []
    least, most = np.quantile(variances, [0.1, 0.9])
    if most > 10 * least:
        text = (
            "On the model's scale this precision differs more than threefold among the results,"
            " but the model can use only its mean: give a relative precision for logarithms, and"
            " an absolute one for untransformed values."
        )
        notes.append(Note("uneven-error", text))
    return float(variances.mean()), notes
