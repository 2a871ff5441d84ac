"""Keeping the order of structures that a user has in the table, although a fit sorts them by
range."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..model.model import Model
from ..model.structure import Structure

_UNLIKE = 1e9


def in_order_of(fitted: Model, before: Model) -> Model:
    """The fitted model, with each structure in the place of the one that it was fitted from.

    That is one of the same family and with as many axes. Among several, the ranges decide.
    """
    costs = [[_distance(old, new) for new in fitted.structures] for old in before.structures]
    if len(fitted.structures) != len(before.structures) or len(costs) < 2:
        return fitted
    order = linear_sum_assignment(np.array(costs))[1]
    return replace(fitted, structures=tuple(fitted.structures[at] for at in order))


def _distance(old: Structure, new: Structure) -> float:
    alike = old.family == new.family and len(old.ranges) == len(new.ranges)
    return (_log_size(old) - _log_size(new)) ** 2 + _UNLIKE * (not alike)


def _log_size(structure: Structure) -> float:
    return float(np.mean([math.log(r) for r in structure.ranges if math.isfinite(r)]))
