"""The empirical variogram, the model, and how that is checked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .options import Kind, option


@dataclass(frozen=True)
class VariogramSettings:
    lag_width: float | None = option(
        None,
        Kind.LENGTH,
        "Lag width",
        "Pairs of samples are grouped by their distance, in steps of this size.",
        empty="automatic",
    )
    max_lag: float | None = option(
        None, Kind.LENGTH, "Maximum lag", "The longest distance to show.", empty="automatic"
    )
    directions: str = option(
        "two",
        Kind.CHOICE,
        "Directions",
        "How many directions to plot. A least-squares fit of anisotropy always uses four.",
        choices={"two": "Two", "four": "Four", "one": "All as one"},
    )
    azimuth: float | None = option(
        None,
        Kind.NUMBER,
        "First azimuth (°)",
        "The first direction to plot, in degrees clockwise from grid north.",
        empty="the model's",
    )
    dip: float | None = option(
        None,
        Kind.NUMBER,
        "First dip (°)",
        "In 3-D, how far the first direction points below the horizontal.",
        empty="the model's",
    )
    vertical_lag_width: float | None = option(
        None,
        Kind.LENGTH,
        "Vertical lag",
        "In 3-D, the lag width for steep directions and down the holes.",
        empty="automatic",
    )
    vertical_max_lag: float | None = option(
        None,
        Kind.LENGTH,
        "Vertical maximum",
        "In 3-D, the longest distance to show for steep directions and down the holes.",
        empty="automatic",
    )
    tolerance: float | None = option(
        None,
        Kind.NUMBER,
        "Tolerance (°)",
        "A pair belongs to a direction if it lies within this many degrees of it.",
        empty="22.5",
    )
    bandwidth: float | None = option(
        None,
        Kind.LENGTH,
        "Bandwidth",
        "A pair must also lie within this distance of the direction's line.",
        empty="none",
    )
    estimator: str = option(
        "matheron",
        Kind.CHOICE,
        "Estimator",
        "Matheron's is the usual one. Cressie and Hawkins's is less swayed by extreme values.",
        choices={"matheron": "Matheron", "cressie": "Cressie-Hawkins"},
    )
    cloud_along: bool = option(
        False,
        Kind.FLAG,
        "First direction only",
        "Show only the pairs that lie along the first plotted direction.",
    )
    declustering_cell: float | None = option(
        None,
        Kind.LENGTH,
        "Declustering cell",
        "For the histogram: samples that share a cell of this size share one sample's weight, so"
        " that extra samples at a hot spot do not raise the site's mean.",
        empty="automatic",
    )

    def binning(self) -> tuple[tuple[str, Any], ...]:
        """The settings that `BinnedPairs` takes, by name."""
        names = "lag_width", "max_lag", "vertical_lag_width", "vertical_max_lag", "estimator"
        return tuple((name, getattr(self, name)) for name in names)


@dataclass(frozen=True)
class ModelSettings:
    """While `automatic`, the model is fitted again whenever the samples change. `fitted_to` marks
    the samples and settings of its last automatic fit. `record` is `Fit.record`, as JSON."""

    transform: str = option(
        "auto",
        Kind.CHOICE,
        "Transform",
        "The scale on which the variogram is modelled. Logs suit results that span a factor of ten"
        " or more. Estimates always come back in the data's own units.",
        choices={
            "auto": "Automatic",
            "none": "None",
            "log": "Logarithm",
            "sqrt": "Square root",
            "normalscore": "Normal score",
        },
    )
    trend: str = option(
        "auto",
        Kind.CHOICE,
        "Trend",
        "Whether the mean is the same everywhere, or rises across the site. With a linear trend,"
        " the variogram is that of the residuals from it.",
        choices={"auto": "Automatic", "constant": "None", "linear": "Linear"},
    )
    model: str = option(
        "",
        Kind.TEXT,
        "Model",
        "Model text, such as “log: 0.05 nugget + 0.6 spherical(900, 450, azimuth=30)”, or the path"
        " of a model file. Left empty, a model is fitted.",
        empty="fitted automatically",
    )
    method: str = option(
        "auto",
        Kind.CHOICE,
        "Method",
        "Least squares follows the plotted points. The likelihood methods use the samples"
        " themselves, and usually give better maps. The default is REML.",
        choices={
            "auto": "Default: REML",
            "wls": "Weighted least squares",
            "ml": "Maximum likelihood",
            "reml": "REML",
        },
    )
    locked: tuple[str, ...] = ()
    automatic: bool = True
    fitted_to: str = ""
    reason: str = option(
        "", Kind.TEXT, "Why this model", "A sentence on how the model was chosen, for the report."
    )
    warnings: tuple[str, ...] = ()
    record: str = "{}"


@dataclass(frozen=True)
class ValidationSettings:
    withhold: str = option(
        "samples",
        Kind.CHOICE,
        "Withhold",
        "One sample at a time tests the map close to samples. Whole blocks test it far from them."
        " In 3-D, whole holes are the fair test, since a sample has close neighbours in its hole.",
        choices={
            "samples": "One sample at a time",
            "blocks": "Spatial blocks",
            "holes": "Whole holes",
        },
    )
    block_size: float | None = option(
        None,
        Kind.LENGTH,
        "Block size",
        "The side of the squares that are withheld.",
        empty="automatic",
    )
    test: str = option(
        "",
        Kind.POINTS,
        "Test layer",
        "Other samples to test against, in place of withholding any.",
        empty="none",
    )
    test_field: str = option(
        "",
        Kind.FIELD,
        "Test field",
        "The test layer's results. By default, the field of the same name.",
        parent="test",
    )
