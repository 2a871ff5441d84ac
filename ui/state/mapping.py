"""Where the map is made, and from which samples."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.kriging.search import Search
from ...core.messages import SillmarkError
from .options import Kind, option


@dataclass(frozen=True)
class AreaSettings:
    boundary: str = option(
        "", Kind.POLYGONS, "Boundary", "Cells outside these polygons are left empty.", empty="none"
    )
    extent: str = option(
        "",
        Kind.EXTENT,
        "Extent",
        "The rectangle to map. By default it is the boundary's, or that of the samples.",
    )
    cell_size: float | None = option(
        None,
        Kind.LENGTH,
        "Cell size",
        "The side of a cell, in the layer's unit, or in metres for a layer in degrees.",
        empty="automatic",
    )
    max_distance: float | None = option(
        None,
        Kind.LENGTH,
        "Blank beyond",
        "Leave a cell empty if no sample lies within this distance of it.",
        empty="no blanking",
    )


@dataclass(frozen=True)
class KrigingSettings:
    max_samples: int | None = option(
        None,
        Kind.COUNT,
        "Nearest samples",
        "Krige each cell from only this many samples. Left empty, all are used, or blended tiles"
        " if there are many, which gives a smoother map in less time.",
        empty="automatic",
    )
    min_samples: int | None = option(
        None, Kind.COUNT, "Fewest samples", "Leave a cell empty if it finds fewer.", empty="1"
    )
    search_radius: float | None = option(
        None,
        Kind.LENGTH,
        "Search radius",
        "Use only samples within this distance, along the search azimuth.",
        empty="no limit",
    )
    search_minor_radius: float | None = option(
        None,
        Kind.LENGTH,
        "Search radius across",
        "The radius at right angles to the search azimuth.",
        empty="the same",
    )
    search_azimuth: float | None = option(
        None,
        Kind.NUMBER,
        "Search azimuth (°)",
        "The direction of the search ellipse, in degrees clockwise from grid north.",
        empty="0",
    )
    sectors: int | None = option(
        None,
        Kind.COUNT,
        "Sectors",
        "Take an equal share of the samples from each of this many slices of the ellipse.",
        empty="1",
    )
    mean: float | None = option(
        None,
        Kind.NUMBER,
        "Known mean",
        "For simple kriging: the mean on the model's scale, so in logs after a log transform.",
        empty="estimated",
    )

    def search(self) -> Search | None:
        """The search that these settings ask for, if any."""
        if self.search_radius is None and self.search_minor_radius is not None:
            raise SillmarkError("Give the search radius as well as the radius across it.")
        radii = tuple(r for r in (self.search_radius, self.search_minor_radius) if r is not None)
        if not (radii or self.max_samples or self.min_samples or self.sectors):
            return None
        return Search(
            self.max_samples or Search.max_samples,
            self.min_samples or 1,
            radii,
            self.search_azimuth or 0.0,
            sectors=self.sectors or 1,
        )


@dataclass(frozen=True)
class OutputSettings:
    threshold: float | None = option(
        None,
        Kind.NUMBER,
        "Threshold",
        "The clean-up level, in the data's units, for the probability of exceeding it.",
        empty="none",
    )
    floor: float | None = option(
        None,
        Kind.NUMBER,
        "Floor",
        "Raise any lower estimate to this value, such as 0 for concentrations.",
        empty="none",
    )
    bounds: bool = option(
        False,
        Kind.FLAG,
        "Also the median and the 90 % bounds",
        "Three more rasters: the median, and the values that the truth lies between nine times in"
        " ten.",
    )
    block_means: bool = option(
        False,
        Kind.FLAG,
        "Mean over each cell",
        "Estimate each cell's mean, in place of the value at its centre. A mean is known better, so"
        " its variance is lower and its bounds are closer.",
    )
    preview: bool = option(
        True, Kind.FLAG, "Preview on the map", "Show a coarse map that follows the model."
    )
    folder: str = option(
        "",
        Kind.FOLDER,
        "Folder",
        "Where results are written. No file there is ever overwritten.",
        empty="beside the project, or temporary",
    )
