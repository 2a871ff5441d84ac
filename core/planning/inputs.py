"""Checks and wording that the diagnosis, the experiment and the plan share."""

from __future__ import annotations

import math

from ..messages import Note, SillmarkError
from ..model.file import as_model
from ..model.model import Model, Term
from ..samples.samples import Samples

Z_90 = 1.6448536269514722
"""A 90 % interval reaches this many standard deviations to each side."""


def primary_model(model: Term | str, with_marks: bool = False) -> Model:
    """The displayed model of the mapped variable. With `with_marks`, it keeps members and tail."""
    whole = as_model(model)
    return whole.variable(0).marked(whole.members, whole.tail) if with_marks else whole.variable(0)


def first_variable(samples: Samples) -> tuple[Samples, list[Note]]:
    """The samples of the mapped variable, with a note if others are set aside. 3-D is refused."""
    if samples.dimension == 3:
        raise SillmarkError(
            "Sampling is assessed and planned in 2-D only, and these samples are in 3-D. Leave"
            " out the depth, and take one depth interval at a time."
        )
    text = f"Only “{samples.name}” is considered here, without the secondary variables."
    notes = [Note("first-variable", text, warning=False)] if samples.variable_count > 1 else []
    return samples.variable(0), notes


def check_positive(value: float, what: str, or_zero: bool = False) -> None:
    """Refuse what is not a finite number above zero."""
    if not (0 < value < math.inf or (or_zero and value == 0)):
        least = "of zero or more" if or_zero else "above zero"
        raise SillmarkError(f"The {what} is {value:g}. Give a number {least}.")


def variance_unit(samples: Samples, model: Model) -> str:
    """The unit of a sill. After a transform it has none, or one that would mislead."""
    return f"({samples.unit})²" if samples.unit and not model.transformed else ""
