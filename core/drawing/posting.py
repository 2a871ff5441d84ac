"""Results as they are posted on a drawing, and those that its contours contradict."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..samples.samples import ABOVE, BELOW, DETECTED, Samples, group_rows

SIGNS = {BELOW: "<", DETECTED: "", ABOVE: ">"}


def value_text(value: float) -> str:
    """Up to six significant figures, which is all that a laboratory or a survey reports."""
    return np.format_float_positional(value, 6, unique=False, fractional=False, trim="-")


def result_text(value: float, censoring: int) -> str:
    """Such as `12.5` or `<0.05`."""
    return SIGNS[censoring] + value_text(value)


def result_texts(samples: Samples) -> list[str]:
    return list(map(result_text, samples.values.tolist(), samples.censoring.tolist()))


def highest_in_plan(samples: Samples) -> np.ndarray:
    """One row for each place on the map: its highest detection, or else its highest limit."""
    places = group_rows(samples.coordinates[:, :2])
    order = np.lexsort((samples.values, samples.censoring != BELOW, places))
    return np.sort(order[np.append(np.diff(places[order]) != 0, True)])


def disagreeing(samples: Samples, drawn: np.ndarray, values: Sequence[float]) -> np.ndarray:
    """True for the results on the wrong side of a contour, given the value `drawn` at each.

    A censored value disagrees only if the drawing puts it beyond its own limit. A result that
    equals a contour's value agrees with both sides.
    """
    contour = np.asarray(values, dtype=float)
    result, side = samples.values[:, None], samples.censoring[:, None]
    rounding = 1e-9 * np.abs(contour)
    is_above = np.where(side == ABOVE, result >= contour, (result > contour) & (side != BELOW))
    is_below = np.where(side == BELOW, result <= contour, (result < contour) & (side != ABOVE))
    excess = drawn[:, None] - contour
    return ((is_above & (excess < -rounding)) | (is_below & (excess > rounding))).any(axis=1)
