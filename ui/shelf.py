"""The results for the fields that were mapped before, so that going back computes nothing."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from .pipeline import Job, Run

_MOST_BYTES = 400_000_000
_BYTES_A_FIELD, _LARGEST_MATRIX = 10_000_000, 5000


class _Kept(NamedTuple):
    runs: dict[str, Run]
    size: int


class Shelf:
    """Holds the fields of one layer. When it is full, the one that was left first goes."""

    def __init__(self, jobs: Mapping[str, Job]) -> None:
        self._jobs = jobs
        self._layer = self._field = ""
        self._kept: dict[str, _Kept] = {}

    def turn_to(self, layer: str, field: str, samples: int) -> None:
        """Put the present results away, which are for this many samples, and take out the field's.

        A job uses what it is given back only if its inputs are still the same.
        """
        if (layer, field) == (self._layer, self._field):
            return
        wanted = self._kept.pop(field, None)
        if layer != self._layer:
            self._kept, wanted = {}, None
        elif samples:
            runs = {name: job.last for name, job in self._jobs.items() if job.last}
            self._kept[self._field] = _Kept(runs, _size(samples))
        while sum(kept.size for kept in self._kept.values()) > _MOST_BYTES:
            del self._kept[next(iter(self._kept))]
        self._layer, self._field = layer, field
        for name, run in wanted.runs.items() if wanted else ():
            self._jobs[name].take_back(run)


def _size(samples: int) -> int:
    """Roughly: the maps, the samples and the factor of their kriging matrix."""
    return _BYTES_A_FIELD + 200 * samples + 8 * min(samples, _LARGEST_MATRIX) ** 2
