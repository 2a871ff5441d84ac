"""Other measurements that help to map the field."""

from __future__ import annotations

from dataclasses import dataclass

from .options import Kind, Scope, Settings, option


@dataclass(frozen=True)
class SecondarySettings(Settings):
    scope = Scope.FIELD

    secondary: str = option(
        "",
        Kind.POINTS,
        "Other layer",
        "A point layer with the secondary fields, such as cheap field readings at more places.",
        empty="the same",
        only=("results",),
        refits=True,
    )
    secondary_fields: tuple[str, ...] = option(
        (),
        Kind.FIELDS,
        "Secondary fields",
        "Other results that go together with the field. This turns on co-kriging, which helps most"
        " where they were measured at more places. In Processing, separate their names with ;",
        empty="none",
        parent="secondary",
        only=("results",),
        refits=True,
    )
    covariates: tuple[str, ...] = option(
        (),
        Kind.RASTERS,
        "Rasters",
        "Rasters that go together with the field, such as elevation or distance to a source, in any"
        " CRS. Where one has no data, there is no estimate.",
        empty="none",
        only=("results",),
        refits=True,
    )
    covariate_use: str = option(
        "drift",
        Kind.CHOICE,
        "Rasters as",
        "As an external drift, the mean follows the rasters in a straight line. Collocated"
        " co-kriging takes one raster as a second variable, at each cell.",
        choices={"drift": "External drift", "collocated": "Collocated variable"},
        only=("results",),
        refits=True,
    )
