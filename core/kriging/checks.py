"""Checks on the arguments of `probability` and `quantile`, for any predicted distribution."""

import math

from ..messages import SillmarkError


def check_threshold(threshold: float) -> None:
    if not math.isfinite(threshold):
        raise SillmarkError("The threshold must be a finite number, in the data's units.")


def check_share(share: float) -> None:
    if not 0 < share < 1:
        raise SillmarkError("A quantile needs a probability between 0 and 1, such as 0.95.")
