"""Depths: a third coordinate, or a choice of the samples to map in plan. And the ground."""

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
        "Each sample's depth or elevation, or an interval such as 0.5-1. This turns on 3-D,"
        " unless a view in plan is chosen.",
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
        "Which way is up. By default this is guessed from the field's name, such as “depth”,"
        " “from” or “elevation”. Depths are mapped as if the ground were flat.",
        choices={"auto": "As the name says", "down": "Depths", "up": "Elevations"},
        refits=True,
    )
    z_unit: str = option(
        "layer",
        Kind.CHOICE,
        "Depth unit",
        "The unit of depths that are written without one. They are converted to the unit of"
        " distances.",
        choices={"layer": "As distances", "m": "Metres", "cm": "Centimetres", "ft": "Feet"},
        refits=True,
    )
    hole_field: str = option(
        "",
        Kind.FIELD,
        "Hole or well",
        "The name of each sample's borehole or well. Without it, samples at the same place belong"
        " to the same hole.",
        refits=True,
    )
    z_from_geometry: bool = option(
        False,
        Kind.FLAG,
        "Use the points' Z",
        "Take the elevation from the geometry, for 3-D.",
        refits=True,
    )
    depth_view: str = option(
        "3d",
        Kind.CHOICE,
        "View",
        "Samples with depths are mapped in 3-D, or in plan with one value for each hole. A plan"
        " suits holes with one or two samples. The maximum shows where a limit is exceeded at any"
        " depth, and the mean suits decision units and masses.",
        choices={
            "3d": "3-D",
            "maximum": "Plan: each hole's maximum",
            "mean": "Plan: each hole's mean",
        },
        refits=True,
    )
    interval_top: float | None = option(
        None,
        Kind.LENGTH,
        "Interval from",
        "In plan, use only the samples that reach into the interval that starts here. Give a depth"
        " if the samples have depths, or else an elevation, in the unit of distances.",
        empty="the top",
        refits=True,
    )
    interval_bottom: float | None = option(
        None,
        Kind.LENGTH,
        "Interval to",
        "In plan, the lower end of that interval.",
        empty="the bottom",
        refits=True,
    )
    ground_field: str = option(
        "",
        Kind.FIELD,
        "Ground level",
        "The elevation of the ground at each hole. Sections follow the ground, and with elevations"
        " the cells above it are left empty.",
        only=("3-D",),
    )

    @property
    def given(self) -> bool:
        """Whether the samples have depths or elevations."""
        return bool(self.z_field or self.z_from_geometry)

    @property
    def three_d(self) -> bool:
        return self.given and self.depth_view == "3d"

    @property
    def in_plan(self) -> bool:
        return self.given and not self.three_d

    @property
    def has_interval(self) -> bool:
        return (self.interval_top, self.interval_bottom) != (None, None)

    def check(self) -> None:
        if self.z_field and self.z_from_geometry:
            raise SillmarkError("Choose either a depth field or the points' Z, not both.")
        if self.z_end_field and not self.z_field:
            raise SillmarkError("An interval needs both ends. Choose the depth field as well.")
        if self.has_interval and not self.in_plan:
            raise SillmarkError(
                "A depth interval needs a depth field and a view in plan. Choose each hole's"
                " maximum or mean, or clear the interval. In 3-D, set the map's top and bottom."
            )
