"""The third coordinate, which turns on 3-D."""

from __future__ import annotations

from dataclasses import dataclass

from ...messages import SillmarkError
from .options import Kind, Scope, Settings, option


@dataclass(frozen=True)
class DepthSettings(Settings):
    scope = Scope.LAYER

    z_field: str = option(
        "",
        Kind.FIELD,
        "Depth field",
        "Each sample's depth or elevation, or an interval such as 0.5-1. This turns on 3-D.",
        refits=True,
    )
    z_end_field: str = option(
        "",
        Kind.FIELD,
        "To depth",
        "The other end of each sampled interval, if that has a field of its own. The sample is"
        " placed at the middle.",
        refits=True,
    )
    z_direction: str = option(
        "auto",
        Kind.CHOICE,
        "Values are",
        "Which way is up. By default the field's name tells, as “depth”, “from” and “elevation”"
        " do. Depths follow the ground, as if it were flat.",
        choices={"auto": "As the name says", "down": "Depths", "up": "Elevations"},
        refits=True,
    )
    z_unit: str = option(
        "layer",
        Kind.CHOICE,
        "Depth unit",
        "The unit of depths that state none. They are converted to the unit of distances.",
        choices={"layer": "As distances", "m": "Metres", "cm": "Centimetres", "ft": "Feet"},
        refits=True,
    )
    hole_field: str = option(
        "",
        Kind.FIELD,
        "Borehole field",
        "The name of each sample's borehole. Without it, samples at one place are one hole.",
        refits=True,
    )
    z_from_geometry: bool = option(
        False,
        Kind.FLAG,
        "Use the points' Z",
        "Take the elevation from the geometry, for 3-D.",
        refits=True,
    )

    @property
    def three_d(self) -> bool:
        return bool(self.z_field or self.z_from_geometry)

    def check(self) -> None:
        if self.z_field and self.z_from_geometry:
            raise SillmarkError("Choose either a depth field or the points' Z, not both.")
        if self.z_end_field and not self.z_field:
            raise SillmarkError("An interval needs both ends. Choose the depth field as well.")
