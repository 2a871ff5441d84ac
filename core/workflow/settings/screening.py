"""The limits that every analyte is screened against."""

from __future__ import annotations

from dataclasses import dataclass

from .options import Kind, Scope, Settings, option


@dataclass(frozen=True)
class ScreeningSettings(Settings):
    scope = Scope.LAYER

    limits: str = option(
        "",
        Kind.TABLE,
        "Limits",
        "Your own table or file with the columns analyte, limit and unit, and perhaps CAS. A"
        " command can also give them as text: Lead = 200 mg/kg; Zinc = 720 mg/kg.",
        empty="none",
        main=True,
    )
    limits_source: str = option(
        "", Kind.TEXT, "Source of the limits", "The file that they were read from.", hidden=True
    )
    colour_samples: str = option(
        "worst",
        Kind.CHOICE,
        "Colour samples by",
        "While this step is open, samples are coloured by the ratio of their result to its limit.",
        choices={"worst": "Worst analyte", "picked": "Picked analyte"},
    )
