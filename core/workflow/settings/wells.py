"""Monitoring wells: their trends, the plume's stability, and their water levels."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...messages import SillmarkError
from .options import Kind, Scope, Settings, option

POROSITY = 0.25


@dataclass(frozen=True)
class WellSettings(Settings):
    scope = Scope.LAYER

    start_date: str = option(
        "",
        Kind.TEXT,
        "Since",
        "Judge trends and the plume from this day on, as in 2015-01-01. A series that rose and"
        " then fell has no single trend.",
        empty="the first result",
        main=True,
    )
    porosity: float | None = option(
        None,
        Kind.NUMBER,
        "Porosity",
        "The share of the aquifer's volume that is water, from 0 to 1.",
        empty=str(POROSITY),
        main=True,
    )
    compact_plume: bool = option(
        True,
        Kind.FLAG,
        "Compact plume",
        "Count only the ground that is joined to a well, and allow for an edge that is steeper than"
        " the variogram suggests. Turn it off for diffuse contamination, or to count all ground"
        " above the threshold as the Decide step does.",
    )
    levels_on_figure: bool = option(
        True,
        Kind.FLAG,
        "Draw over the plume's figure",
        "Lay the contours and flow arrows of the level field over each figure.",
    )
    shown_well: str = ""
    """The name of the well whose series the dock plots."""


@dataclass(frozen=True)
class LevelSettings(Settings):
    scope = Scope.LAYER

    level_field: str = option(
        "",
        Kind.FIELD,
        "Level field",
        "The water levels, if they are not the field that is mapped.",
    )
    casing_field: str = option(
        "",
        Kind.FIELD,
        "Casing level",
        "The elevation of the top of each well's casing. With it, the levels are read as depths to"
        " water below that point, in the same unit.",
        main=True,
    )
    level_unit: str = option(
        "auto",
        Kind.CHOICE,
        "Levels are in",
        "The gradient needs this. By default it is read from the layer or the field's name. If"
        " they give none, it is the unit of distances.",
        choices={"auto": "As the layer says", "m": "Metres", "ft": "Feet"},
    )
    contour_interval: float | None = option(
        None,
        Kind.NUMBER,
        "Interval",
        "The step from one water-level contour to the next, in the unit of the levels.",
        empty="automatic",
        main=True,
    )

    def check(self) -> None:
        if self.contour_interval is not None and not 0 < self.contour_interval < math.inf:
            raise SillmarkError("The contour interval must be above zero, or empty.")
