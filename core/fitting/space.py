"""The free parameters of a model as one bounded vector without units."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

import numpy as np

from ..model.model import Model
from ..model.structure import ANGLE_NAMES
from .evidence import Evidence
from .likelihood import Likelihood
from .parameters import Geometry, free_parameters, is_sill
from .sill_space import LogSills, MatrixSills, PlainSills

Ties = Mapping[str, Mapping[str, float]]
"""Parameters that follow others: each is the weighted sum of some angles, or of logs of ranges."""


def sills_and_geometry(
    evidence: Evidence, model: Model, locked: Collection[str]
) -> tuple[list[str], Geometry]:
    """What a likelihood may change. The measurement error is free only if there are replicates."""
    free = free_parameters(model, locked)
    if evidence.samples.timed:  # the axis of time is never tilted
        free = [name for name in free if not name.endswith((".dip", ".roll"))]
    sills = [name for name in free if is_sill(name)]
    if evidence.replicated and "error" not in locked:
        sills.append("error")
    others = tuple(name for name in free if not is_sill(name))
    return sills, Geometry(model, others, evidence.shortest, evidence.longest)


class ParameterSpace:
    """The sills and then the geometry, for fits, profiles and random walks alike.

    For a `walk` the sills are in plain logarithms, and the limits take in the start.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        start: Model,
        locked: Collection[str],
        ties: Ties | None = None,
        walk: bool = False,
    ) -> None:
        evidence, ties = likelihood.evidence, ties or {}
        sills, self._geometry = sills_and_geometry(evidence, start, locked)
        self.names, self.sill_count = [*sills, *self._geometry.names], len(sills)
        low, high = self._geometry.bounds()
        self._sills: PlainSills | MatrixSills
        if walk:
            self._sills, given = LogSills(start, sills), self._geometry.vector(start)
            low, high = np.minimum(low, given - 0.1), np.maximum(high, given + 0.1)
        elif start.variable_count > 1:
            replicated = evidence.replicated_variables
            self._sills = MatrixSills(start, sills, likelihood.variances, replicated)
        else:
            self._sills = PlainSills(start, sills, likelihood.variance)
        labels = [*self._sills.labels, *self._geometry.names]
        self._own = [at for at, name in enumerate(labels) if name not in ties]
        self._spread = np.eye(len(labels))[:, self._own]
        for name, followed in ties.items():
            if name in labels:
                self._spread[labels.index(name)] = [followed.get(labels[at], 0) for at in self._own]
        self.low = np.append(self._sills.low, low)[self._own]
        self.high = np.append(self._sills.high, high)[self._own]

    def vector(self, model: Model) -> np.ndarray:
        whole = np.append(self._sills.vector(model), self._geometry.vector(model))
        return np.clip(whole[self._own], self.low, self.high)

    def model(self, vector: np.ndarray) -> Model:
        sills, others = np.split(self._spread @ vector, [len(self._sills.labels)])
        values = {**self._sills.values(sills), **self._geometry.values(others)}
        return self._geometry.template.with_parameters(values)

    def derivatives(
        self, vector: np.ndarray, gradient: np.ndarray, information: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """From the gradient and information by the parameters to those by the vector."""
        count, whole = len(self._sills.labels), self._spread @ vector
        rates = [
            math.degrees(1) if name.partition(".")[2] in ANGLE_NAMES else value
            for name, value in self._geometry.values(whole[count:]).items()
        ]
        of_sills, spread = self._sills.rates(whole[:count]), self._spread[:count]
        chain = np.vstack([of_sills @ spread, self._spread[count:] * np.reshape(rates, (-1, 1))])
        information = chain.T @ information @ chain
        if isinstance(self._sills, MatrixSills):
            information += spread.T @ self._sills.bend(gradient[: len(of_sills)]) @ spread
        return gradient @ chain, information
