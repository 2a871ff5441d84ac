"""The empirical variogram, the model, and how that is checked."""

from __future__ import annotations

from dataclasses import dataclass

from ...samples.transforms import TRANSFORMS
from .options import Kind, Scope, Settings, option


@dataclass(frozen=True)
class LagSettings(Settings):
    """What `BinnedPairs` takes, by the same names."""

    scope = Scope.LAYER

    lag_width: float | None = option(
        None,
        Kind.LENGTH,
        "Lag width",
        "Pairs of samples are grouped by their distance, in steps of this size.",
        empty="automatic",
        main=True,
    )
    max_lag: float | None = option(
        None,
        Kind.LENGTH,
        "Maximum lag",
        "The longest distance to show.",
        empty="automatic",
        main=True,
    )
    vertical_lag_width: float | None = option(
        None,
        Kind.LENGTH,
        "Vertical lag",
        "In 3-D, the lag width for steep directions and down the holes. With dates, it is the lag"
        " width in time, in days.",
        empty="automatic",
        only=("third axis",),
    )
    vertical_max_lag: float | None = option(
        None,
        Kind.LENGTH,
        "Vertical maximum",
        "In 3-D, the longest distance to show for steep directions and down the holes. With"
        " dates, it is the longest time, in days.",
        empty="automatic",
        only=("third axis",),
    )
    estimator: str = option(
        "matheron",
        Kind.CHOICE,
        "Estimator",
        "Matheron's estimator is the usual one. The Cressie-Hawkins estimator is less affected by"
        " extreme values.",
        choices={"matheron": "Matheron", "cressie": "Cressie-Hawkins"},
    )


@dataclass(frozen=True)
class VariogramSettings(Settings):
    scope = Scope.LAYER

    directions: str = option(
        "auto",
        Kind.CHOICE,
        "Directions",
        "How many directions to plot. Automatic plots two, or all together if there are too few"
        " pairs for that. A least-squares fit of anisotropy always uses four.",
        choices={"auto": "Automatic", "two": "Two", "four": "Four", "one": "All together"},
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
    azimuth: float | None = option(
        None,
        Kind.NUMBER,
        "First azimuth (°)",
        "The first direction to plot, in degrees clockwise from grid north. Left empty, it is the"
        " model's major axis, or else the direction in which the samples are most continuous.",
        empty="automatic",
    )
    dip: float | None = option(
        None,
        Kind.NUMBER,
        "First dip (°)",
        "In 3-D, how far the first direction points below the horizontal.",
        empty="the model's",
        only=("3-D",),
    )
    tolerance: float | None = option(
        None,
        Kind.NUMBER,
        "Tolerance (°)",
        "A pair belongs to a direction if it lies within this many degrees of it.",
        empty="22.5",
        main=True,
    )
    bandwidth: float | None = option(
        None,
        Kind.LENGTH,
        "Bandwidth",
        "A pair must also lie within this distance of the direction's line.",
        empty="none",
    )
    azimuths: str = option(
        "", Kind.TEXT, "Azimuths (°)", "Degrees clockwise from grid north, as in 30,120.", main=True
    )
    dips: str = option(
        "",
        Kind.TEXT,
        "Dips (°), in 3-D",
        "Degrees below the horizontal: one for all azimuths, or one for each.",
    )


@dataclass(frozen=True)
class ModelSettings(Settings):
    """While `automatic`, the model is fitted again whenever the samples change. `fitted_to` marks
    the samples and settings of its last automatic fit. `record` is `Fit.record`, as JSON."""

    scope = Scope.FIELD

    transform: str = option(
        "auto",
        Kind.CHOICE,
        "Transform",
        "The scale on which the variogram is modelled. Logs suit results that span a factor of ten"
        " or more. Estimates always come back in the data's own units.",
        choices={"auto": "Automatic", **{name: kind.title for name, kind in TRANSFORMS.items()}},
        only=("results",),
        main=True,
        refits=True,
    )
    trend: str = option(
        "auto",
        Kind.CHOICE,
        "Trend",
        "Whether the mean is the same everywhere, or rises across the site. With a linear trend,"
        " the variogram is that of the residuals from it.",
        choices={"auto": "Automatic", "constant": "None", "linear": "Linear"},
        only=("results",),
        refits=True,
    )
    model: str = option(
        "",
        Kind.TEXT,
        "Model",
        "Model text, such as “log: 0.05 nugget + 0.6 spherical(900, 450, azimuth=30)”, or the path"
        " of a model file. Left empty, a model is fitted.",
        empty="fitted automatically",
        main=True,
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
        main=True,
    )
    structures: str = option(
        "", Kind.TEXT, "Structures", "Model text or a model file, to fit again.", main=True
    )
    locked: tuple[str, ...] = option(
        (),
        Kind.WORDS,
        "Locked",
        "The parameters to keep fixed in a fit, as in: nugget, 1.range, 2.azimuth.",
    )
    automatic: bool = True
    fitted_to: str = ""
    reason: str = option(
        "", Kind.TEXT, "Why this model", "A sentence on how the model was chosen, for the report."
    )
    warnings: tuple[str, ...] = ()
    record: str = "{}"


@dataclass(frozen=True)
class ValidationSettings(Settings):
    scope = Scope.LAYER

    withhold: str = option(
        "auto",
        Kind.CHOICE,
        "Leave out",
        "What the cross-validation leaves out. One sample at a time tests the map close to"
        " samples, and spatial blocks test it far from them. Automatic leaves out one sample at a"
        " time, or whole holes in 3-D, where a sample has close neighbours in its own hole. With"
        " dates, a well is left out with all its results, unless you choose single visits.",
        choices={
            "auto": "Automatic",
            "samples": "One sample or well at a time",
            "blocks": "Spatial blocks",
            "holes": "Whole holes",
            "visits": "Single visits to a well",
        },
        main=True,
    )
    block_size: float | None = option(
        None,
        Kind.LENGTH,
        "Block size",
        "The side of the squares that are left out.",
        empty="automatic",
        main=True,
    )
    test: str = option(
        "",
        Kind.POINTS,
        "Test layer",
        "Other samples to test against, in place of leaving any out.",
        empty="none",
        main=True,
    )
    test_field: str = option(
        "",
        Kind.FIELD,
        "Test field",
        "The test layer's results. By default, the field of the same name.",
        parent="test",
        scope=Scope.FIELD,
        main=True,
    )
