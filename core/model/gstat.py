"""A model as a call to `vgm` in R's gstat, whose ranges are scale parameters, not practical
ranges."""

from __future__ import annotations

from ..messages import SillmarkError
from .model import Model
from .structure import Structure

_ZONAL = 1e15
"""gstat has no infinite range; one this many times the others differs by less than rounding."""


def to_gstat(model: Model) -> str:
    """The `vgm` call. It is for the model's scale, so give gstat the transformed values."""
    if model.variable_count > 1:
        raise SillmarkError(
            "A vgm call holds only one variable. Export the model of a single variable."
        )
    call = f'vgm({model.nugget!r}, "Nug", 0' + (f", Err = {model.error!r})" if model.error else ")")
    for structure in model.structures:
        call = f"vgm({_arguments(structure)}, add.to = {call})"
    return call


def _arguments(structure: Structure) -> str:
    if not structure.gstat_name:
        raise SillmarkError(f"gstat has no {structure.family} structure. Choose another family.")
    ranges = [min(length, _ZONAL * min(structure.ranges)) for length in structure.ranges]
    azimuth = structure.azimuth
    if len(ranges) == 2 and ranges[1] > ranges[0]:
        ranges, azimuth = ranges[::-1], azimuth + 90
    if ranges[0] < max(ranges):
        raise SillmarkError(
            "gstat needs the first of three ranges to be the longest. Put the longest range"
            " first, and change the angles to match."
        )
    text = structure.gstat_arguments(ranges[0])
    if len(ranges) > 1:
        angles = [
            azimuth % 360,
            *([-structure.dip % 360, structure.roll % 360] * (len(ranges) - 2)),
        ]
        ratios = [length / ranges[0] for length in ranges[1:]]
        text += f", anis = c({', '.join(map(repr, angles + ratios))})"
    return text
