"""A cap on the upper tail of the predicted distribution."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..messages import SillmarkError, with_unit


@dataclass(frozen=True)
class Tail:
    """Above `start`, the back-transform goes on in a straight line, and it stops at `limit`.

    Both are in the data's units. If they are equal, this is a plain ceiling.
    """

    start: float
    limit: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", float(self.start))
        object.__setattr__(self, "limit", float(self.limit))
        if not -math.inf < self.start <= self.limit < math.inf:
            raise SillmarkError(
                "A tail needs two finite values, where it starts and where it ends, as in"
                " tail(500, 5000)."
            )

    def in_words(self, unit: str = "") -> str:
        limit = with_unit(self.limit, unit)
        if self.start == self.limit:
            return f"Any value above {limit} was lowered to it."
        return (
            f"Values above {with_unit(self.start, unit)} are reduced and never exceed {limit},"
            " because the samples give no evidence of higher values: set a ceiling to use another"
            " maximum."
        )
