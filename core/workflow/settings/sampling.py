"""What the samples can resolve, and where the next ones should go."""

from __future__ import annotations

from dataclasses import dataclass

from .options import Kind, Scope, Settings, option

PLANNED = 20


@dataclass(frozen=True)
class NuggetSettings(Settings):
    scope = Scope.FIELD

    precision: float | None = option(
        None,
        Kind.NUMBER,
        "Lab precision",
        "The standard deviation of one result, as the laboratory states it. Left empty, the"
        " measurement error is taken from duplicates that are kept as replicates.",
        empty="from replicates",
        main=True,
    )
    precision_unit: str = option(
        "percent",
        Kind.CHOICE,
        "Precision in",
        "Whether the precision is a percentage of each result, or is in the results' own unit.",
        choices={"percent": "% of the result", "absolute": "The results' unit"},
        main=True,
    )
    micro_range: float | None = option(
        None,
        Kind.LENGTH,
        "Micro-scale range",
        "The range of a structure to try in place of the nugget. By default, a structure that is"
        " shorter than the samples' spacing is compared with a nugget. If the model has no such"
        " structure, the range is half that spacing.",
        empty="automatic",
        main=True,
    )


@dataclass(frozen=True)
class PlanSettings(Settings):
    count: int | None = option(
        None,
        Kind.COUNT,
        "New samples",
        "How many locations to propose. They are ranked, so the first few are a plan too.",
        empty=str(PLANNED),
        main=True,
    )
    aim: str = option(
        "auto",
        Kind.CHOICE,
        "Aim",
        "Threshold finds out where the threshold is exceeded. Variance lowers the mean kriging"
        " variance. Variogram improves the variogram, with close pairs and replicates. Automatic"
        " means Threshold if one is given, and otherwise Variance.",
        choices={
            "auto": "Automatic",
            "threshold": "Threshold",
            "variance": "Variance",
            "variogram": "Variogram",
        },
        main=True,
    )
    minimum_distance: float | None = option(
        None,
        Kind.LENGTH,
        "At least apart",
        "The minimum distance from each new location to all others, new and existing."
        " Replicates are exempt.",
        empty="any distance",
        scope=Scope.LAYER,
        main=True,
    )
    replicates: bool = option(
        True,
        Kind.FLAG,
        "Allow replicates",
        "To resolve the variogram, some places may be sampled twice. That separates measurement"
        " error from real variation.",
    )
