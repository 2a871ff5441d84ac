"""Where the map is made, and from which samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...kriging.search import Search
from ...messages import SillmarkError
from ...model.families import Spherical
from ...model.model import Model
from ...model.sills import primary_sill
from ...model.structure import Structure
from .options import Kind, Scope, Settings, option

_EVERYWHERE = 1000
"""A search neighbourhood of this many ranges has a shape, but in effect no limit."""


@dataclass(frozen=True)
class AreaSettings(Settings):
    scope = Scope.LAYER

    boundary: str = option(
        "",
        Kind.POLYGONS,
        "Boundary",
        "Cells outside these polygons are left empty.",
        empty="none",
        main=True,
    )
    extent: str = option(
        "",
        Kind.EXTENT,
        "Extent",
        "The rectangle to map. By default it is the boundary's, or that of the samples.",
        main=True,
    )
    max_distance: float | None = option(
        None,
        Kind.LENGTH,
        "Blank beyond",
        "Leave a cell empty if no sample lies within this distance of it. By default, ground far"
        " from all samples is left empty unless there is a boundary or an extent.",
        empty="automatic",
        main=True,
    )
    exclusions: str = option(
        "",
        Kind.POLYGONS,
        "Exclusions",
        "Buildings, water or other polygons where no sample can be taken.",
        empty="none",
        main=True,
    )
    terrain: tuple[str, ...] = option(
        (),
        Kind.RASTERS,
        "Terrain",
        "In 3-D, rasters of the ground's elevation, in any CRS. Where they have no data, the holes'"
        " ground levels are used.",
        empty="none",
        only=("3-D",),
    )
    section: tuple[float, ...] = ()
    """East and north of both ends of the vertical section, if the user has drawn one."""


@dataclass(frozen=True)
class GridSettings(Settings):
    scope = Scope.LAYER

    cell_size: float | None = option(
        None,
        Kind.LENGTH,
        "Cell size",
        "The side of a cell, in the layer's unit, or in metres for a layer in degrees.",
        empty="automatic",
        main=True,
    )
    top: float | None = option(
        None,
        Kind.LENGTH,
        "Top",
        "In 3-D, where the levels start. Give a depth if the samples have depths, or else an"
        " elevation, in the unit of distances.",
        empty="the samples'",
        only=("3-D",),
    )
    bottom: float | None = option(
        None,
        Kind.LENGTH,
        "Bottom",
        "In 3-D, where the levels end. Give a depth if the samples have depths, or else an"
        " elevation, in the unit of distances.",
        empty="the samples'",
        only=("3-D",),
    )
    level_height: float | None = option(
        None,
        Kind.LENGTH,
        "Level height",
        "In 3-D, the thickness of a level.",
        empty="automatic",
        only=("3-D",),
    )


@dataclass(frozen=True)
class KrigingSettings(Settings):
    scope = Scope.LAYER

    max_samples: int | None = option(
        None,
        Kind.COUNT,
        "Nearest samples",
        "The most samples in the search neighbourhood of a cell. If it is empty, all samples are"
        " used, or overlapping tiles if there are many. That gives a smoother map in less time.",
        empty="automatic",
    )
    min_samples: int | None = option(
        None,
        Kind.COUNT,
        "Fewest samples",
        "Leave a cell empty if its search neighbourhood has fewer samples.",
        empty="1",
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
    search_third_radius: float | None = option(
        None,
        Kind.LENGTH,
        "Search radius up",
        "In 3-D, the radius along the third axis, which is vertical unless the search"
        " neighbourhood dips.",
        empty="as the model",
        only=("3-D",),
    )
    search_dip: float | None = option(
        None,
        Kind.NUMBER,
        "Search dip (°)",
        "In 3-D, degrees below the horizontal along the search azimuth.",
        empty="0",
        only=("3-D",),
    )
    max_per_hole: int | None = option(
        None,
        Kind.COUNT,
        "Most from a hole",
        "In 3-D, take no more samples than this from one borehole, so that other holes are used"
        " too.",
        empty="no cap",
        only=("3-D",),
    )
    sectors: int | None = option(
        None,
        Kind.COUNT,
        "Sectors",
        "Divide the search neighbourhood into this many sectors, and take an equal number of"
        " samples from each.",
        empty="1",
    )
    known_mean: float | None = option(
        None,
        Kind.NUMBER,
        "Known mean",
        "For simple kriging: the mean on the model's scale, so in logs after a log transform.",
        empty="estimated",
        scope=Scope.FIELD,
    )

    def check(self) -> None:
        self.search()

    def search(self, model: Model | None = None, dimension: int = 2) -> Search | None:
        """The search neighbourhood that these settings ask for, if any.

        In 3-D the nearest samples would all come from one hole. So unless a shape is given, the
        neighbourhood follows the ellipsoid of the model's main structure.
        """
        others = self.search_minor_radius, self.search_third_radius
        if self.search_radius is None and others != (None, None):
            raise SillmarkError("Give the search radius as well as the radius across or up.")
        counts = self.max_samples, self.min_samples, self.sectors, self.max_per_hole
        if self.search_radius is None and not any(counts):
            return None
        radii = tuple(r for r in (self.search_radius, others[0]) if r is not None)
        angles = self.search_azimuth or 0.0, self.search_dip or 0.0, 0.0
        if dimension == 3:
            shape = main_ellipsoid(model)
            if others == (None, None) and (self.search_azimuth, self.search_dip) == (None, None):
                angles = shape.azimuth, shape.dip, shape.roll
            lengths = np.minimum(shape.ranges, 100 * min(shape.ranges)).tolist()
            major = _EVERYWHERE * lengths[0] if self.search_radius is None else self.search_radius
            scaled = [major * length / lengths[0] for length in lengths]
            radii = major, *(s if r is None else r for r, s in zip(others, scaled[1:]))
        return Search(
            self.max_samples or Search.max_samples,
            self.min_samples or 1,
            radii,
            *angles,
            sectors=self.sectors or 1,
            max_per_hole=self.max_per_hole or None,
        )


def main_ellipsoid(model: Model | None) -> Structure:
    """The structure with three ranges that has the largest partial sill, or a sphere."""
    shaped = [s for s in (model.structures if model else ()) if len(s.ranges) == 3]
    return max(shaped, key=lambda s: primary_sill(s.sill), default=Spherical(1, (1e3, 1e3, 1e3)))


@dataclass(frozen=True)
class OutputSettings(Settings):
    threshold: float | None = option(
        None,
        Kind.NUMBER,
        "Threshold",
        "The clean-up level, in the data's units, for the probability of exceeding it.",
        empty="none",
        scope=Scope.FIELD,
        only=("results",),
        main=True,
    )
    floor: float | None = option(
        None,
        Kind.NUMBER,
        "Floor",
        "Raise any lower estimate to this value, such as 0 for concentrations.",
        empty="none",
        scope=Scope.FIELD,
        only=("results",),
    )
    ceiling: float | None = option(
        None,
        Kind.NUMBER,
        "Ceiling",
        "The highest value that is possible, such as 100 for a percentage. It replaces the limit"
        " that an automatic model puts on very high values.",
        empty="automatic",
        scope=Scope.FIELD,
        only=("results",),
    )
    bounds: bool = option(
        False,
        Kind.FLAG,
        "Also the median and the 90 % interval",
        "Write three more rasters: the median, and the lower and upper ends of the 90 % prediction"
        " interval.",
        only=("results",),
    )
    block_means: bool = option(
        False,
        Kind.FLAG,
        "Mean over each cell",
        "Estimate each cell's mean, in place of the value at its centre. This is block kriging. A"
        " mean is known better, so its variance is lower and its interval is narrower.",
        only=("results",),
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
