"""The date of each sample, which turns on time, and the aquifer that is mapped."""

from __future__ import annotations

from dataclasses import dataclass

from ...messages import SillmarkError
from .options import Kind, Scope, Settings, option

DATE_FIELD = "date"
"""The field in which an imported layer has its dates."""


@dataclass(frozen=True)
class TimeSettings(Settings):
    scope = Scope.LAYER

    time_field: str = option(
        "",
        Kind.FIELD,
        "Date field",
        "The day on which each sample was taken: a date, or text such as 2024-03-15. With it, all"
        " sampling rounds are used together.",
        refits=True,
        only=("results",),
    )
    date: str = option(
        "",
        Kind.TEXT,
        "Date",
        "The day to map, as in 2024-03-15.",
        empty="the last round",
        only=("results",),
    )
    aquifer_field: str = option(
        "",
        Kind.FIELD,
        "Aquifer field",
        "The aquifer in which each well is screened. Wells in different aquifers are not pooled.",
        refits=True,
    )
    aquifer: str = option(
        "",
        Kind.TEXT,
        "Aquifer",
        "The aquifer to map, as the aquifer field names it.",
        empty="the one with most wells",
        refits=True,
    )
    every_round: bool = option(
        False,
        Kind.FLAG,
        "Map every round",
        "Write a band for each sampling round, and contours for each, in place of one date. The"
        " slider or QGIS's temporal controller steps through them.",
        only=("results",),
    )

    def check(self) -> None:
        if self.aquifer and not self.aquifer_field:
            raise SillmarkError("Choose the aquifer field as well, or clear the aquifer.")
