"""Which samples are used, and how they are read."""

from __future__ import annotations

from dataclasses import dataclass

from .options import Kind, Scope, Settings, option


@dataclass(frozen=True)
class LayerSettings(Settings):
    scope = Scope.LAYER

    input: str = option(
        "", Kind.POINTS, "Samples", "The point layer that holds the samples.", main=True
    )
    selected_only: bool = option(
        False, Kind.FLAG, "Selected features only", "Use only the points that are selected."
    )
    excluded: tuple[int, ...] = option(
        (),
        Kind.IDS,
        "Leave out feature ids",
        "Samples to leave out, by feature id, as in 3, 17. This is recorded with every result.",
        empty="none",
    )
    excluded_marks: tuple[str, ...] = option(
        (),
        Kind.WORDS,
        "Marks of the samples left out",
        "They are used to find those samples again after the layer's features have been"
        " renumbered.",
        hidden=True,
    )
    targets: str = option(
        "", Kind.POINTS, "Targets", "The points at which to estimate, in any CRS.", main=True
    )


@dataclass(frozen=True)
class DataSettings(Settings):
    scope = Scope.LAYER

    field: str = option(
        "", Kind.FIELD, "Field", "The results to map: numbers, or text such as <0.05.", main=True
    )
    non_detects: str = option(
        "censored",
        Kind.CHOICE,
        "Non-detects",
        "How a result such as <0.05 is used. As a censored value, it only says that the true value"
        " lies below the limit. The other rules are biased, but regulators may ask for them.",
        choices={
            "censored": "Censored values",
            "half": "Half the limit",
            "limit": "The limit",
            "drop": "Leave out",
        },
        only=("results",),
    )
    zeros: str = option(
        "auto",
        Kind.CHOICE,
        "Zeros",
        "Many files write a non-detect as 0. By default, zeros among skewed positive results are"
        " read as below the lowest positive value.",
        choices={"auto": "Non-detects, if skewed", "measured": "Measured values"},
        scope=Scope.FIELD,
        only=("results",),
    )
    free_product: str = option(
        "high",
        Kind.CHOICE,
        "Free product",
        "How a cell that says NAPL is used. A well with free product has no result, but it is not"
        " clean. By default it counts as above that well's highest result, or above the site's"
        " highest if the well has no detection.",
        choices={"high": "Above the highest", "drop": "Leave out"},
        scope=Scope.FIELD,
        only=("results",),
    )
    duplicates: str = option(
        "mean",
        Kind.CHOICE,
        "Duplicates",
        "What to do with several results at one place. If they are kept as replicates, the fit"
        " estimates the measurement error from them.",
        choices={"mean": "Mean", "maximum": "Maximum", "replicates": "Keep as replicates"},
        only=("results",),
    )
    unit: str = option(
        "",
        Kind.TEXT,
        "Unit",
        "The unit of the results, such as mg/kg, for titles and the report. Nothing is converted.",
        empty="as the layer says",
        scope=Scope.FIELD,
        only=("results",),
    )
    guess_fields: bool = option(
        True,
        Kind.FLAG,
        "Guess qualifier, limit and unit fields from their names",
        "Where such a field is not given, use one whose name clearly belongs to the results.",
        scope=Scope.FIELD,
        only=("results",),
    )
    qualifier_field: str = option(
        "",
        Kind.FIELD,
        "Qualifier field",
        "A field that marks non-detects, with U or <, or with yes and no as its name says.",
        scope=Scope.FIELD,
        only=("results",),
    )
    limit_field: str = option(
        "",
        Kind.FIELD,
        "Limit field",
        "A field with the detection limit of each result.",
        scope=Scope.FIELD,
        only=("results",),
    )
    unit_field: str = option(
        "",
        Kind.FIELD,
        "Unit field",
        "A field with each result's unit. Mixed units are converted.",
        scope=Scope.FIELD,
        only=("results",),
    )
    limit_unit_field: str = option(
        "",
        Kind.FIELD,
        "Limit's unit field",
        "A field with each limit's unit, if that differs.",
        scope=Scope.FIELD,
        only=("results",),
    )
    decimal: str = option(
        "auto",
        Kind.CHOICE,
        "Decimal mark",
        "How to read text such as 1,234. Usually the rest of the field settles it.",
        choices={"auto": "From the field", "point": "Point", "comma": "Comma"},
        only=("results",),
    )
    negatives_are_limits: bool = option(
        False,
        Kind.FLAG,
        "Negative values are non-detects",
        "Read -2 as <2, as some databases store it.",
        only=("results",),
    )

    def for_field(self, field: str) -> DataSettings:
        """The same rules for another field, whose own qualifiers, limits and units are guessed."""
        return DataSettings(
            field,
            non_detects=self.non_detects,
            zeros=self.zeros,
            free_product=self.free_product,
            duplicates=self.duplicates,
            decimal=self.decimal,
            negatives_are_limits=self.negatives_are_limits,
        )
