"""A model as a call of R gstat's `vgm`, whose ranges are scale parameters and not practical."""

from __future__ import annotations

import math
from typing import Callable

from ..messages import SillmarkError
from .matern import matern_rate
from .model import Model
from .sills import primary_sill
from .structure import Structure

_ZONAL = 1e15
"""gstat has no infinite range; one this many times the others differs by less than rounding."""
_GSTAT_FAMILIES: dict[str, tuple[str, Callable[[float], float]]] = {
    "spherical": ("Sph", lambda shape: 1.0),
    "exponential": ("Exp", lambda shape: 3.0),
    "gaussian": ("Gau", lambda shape: math.sqrt(3)),
    "matern": ("Mat", matern_rate),
    "hole": ("Wav", lambda shape: 1.0),
    "power": ("Pow", lambda shape: 1.0),
}
"""gstat's name, and our range divided by gstat's."""


def to_gstat(model: Model) -> str:
    """The `vgm` call. It is for the model's scale, so give gstat the transformed values."""
    if model.variable_count > 1:
        raise SillmarkError("One vgm call holds one variable. Export a model of a single one.")
    call = f'vgm({model.nugget!r}, "Nug", 0' + (f", Err = {model.error!r})" if model.error else ")")
    for structure in model.structures:
        call = f"vgm({_arguments(structure)}, add.to = {call})"
    return call


def _arguments(structure: Structure) -> str:
    name, divisor = _GSTAT_FAMILIES[structure.family]
    shape = getattr(structure, structure.shape.name) if structure.shape else 0.0
    ranges = [min(length, _ZONAL * min(structure.ranges)) for length in structure.ranges]
    azimuth = structure.azimuth
    if len(ranges) == 2 and ranges[1] > ranges[0]:
        ranges, azimuth = ranges[::-1], azimuth + 90
    if ranges[0] < max(ranges):
        raise SillmarkError(
            "gstat needs the first of three ranges to be the longest. Turn the axes."
        )
    if name == "Pow":
        text = f'{primary_sill(structure.sill) / ranges[0] ** shape!r}, "Pow", {shape!r}'
    else:
        text = f'{structure.sill!r}, "{name}", {ranges[0] / divisor(shape)!r}'
    if name == "Mat":
        text += f", kappa = {shape!r}"
    if len(ranges) > 1:
        angles = [
            azimuth % 360,
            *([-structure.dip % 360, structure.roll % 360] * (len(ranges) - 2)),
        ]
        ratios = [length / ranges[0] for length in ranges[1:]]
        text += f", anis = c({', '.join(map(repr, angles + ratios))})"
    return text
