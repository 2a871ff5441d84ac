"""What a chart of a variogram draws, in the dock and in the report alike. No Qt widgets here."""

from __future__ import annotations

import numpy as np

from ...core.model.model import Model
from ...core.variogram.curves import EmpiricalVariogram, curve_offsets
from ...core.variogram.depth import InTime, direction_name, is_steep
from ...core.variogram.directions import Direction
from ..text import titled, tr


def direction_title(direction: Direction, dimension: int) -> str:
    name = direction_name(direction)
    if name[0].isalpha():
        return tr(name)
    return name if dimension == 3 and is_steep(direction) else f"{name} ± {direction.tolerance:g}°"


def lag_title(direction: Direction, unit: str) -> str:
    return tr("time (days)") if isinstance(direction, InTime) else titled(tr("distance"), unit)


def structure_curves(
    model: Model, empirical: EmpiricalVariogram, direction: Direction, lags: np.ndarray
) -> list[np.ndarray]:
    """Each structure's own part of `empirical.model_curve`."""
    offsets, sills = curve_offsets(direction, lags, empirical.dimension), model.sills()
    curves = []
    for position, structure in enumerate(model.structures, 1):
        alike = structure.correlation(structure.reduced_distance(offsets)).mean(axis=1)
        sill = sills[f"{position}.sill"][empirical.pair]
        curves.append(sill * (alike if empirical.covariance else 1 - alike))
    return curves
