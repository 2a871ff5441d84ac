"""Contours, and the figures that are printed."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from ...limits import MAX_CONTOURS
from ...messages import SillmarkError
from .options import Kind, Scope, Settings, option


@dataclass(frozen=True)
class ContourSettings(Settings):
    contour_values: str = option(
        "",
        Kind.TEXT,
        "Contours at",
        "The values to draw, in the data's units, as in 5, 50, 500. By default they are the"
        " threshold and its multiples, or round values.",
        empty="automatic",
        scope=Scope.FIELD,
        only=("results",),
    )
    inferred_distance: float | None = option(
        None,
        Kind.LENGTH,
        "Dashed beyond",
        "A contour is inferred, and so dashed, where no sample lies within this distance. By"
        " default it is the median distance from a sample to its second nearest neighbour.",
        empty="automatic",
        scope=Scope.LAYER,
        only=("results",),
    )
    honour_samples: str = option(
        "figures",
        Kind.CHOICE,
        "Honour samples",
        "Bend the contours so that each result lies on the correct side of them. For this, the"
        " nugget is treated as a structure with a short range. Close to samples, the contours then"
        " differ from the kriged raster, which is never changed.",
        choices={"figures": "In figures", "always": "In all contours", "never": "Never"},
        only=("results",),
    )

    @property
    def values(self) -> tuple[float, ...]:
        """Those that were typed, in rising order."""
        try:
            found = {float(w) for w in re.split(r"[,;\s]+", self.contour_values) if w}
        except ValueError:
            found = {math.nan}
        # The 000 of “1,000” would otherwise be read as a contour at zero.
        if not all(map(math.isfinite, found)) or re.search(r"\d,0\d", self.contour_values):
            raise SillmarkError(
                f"The contour values are “{self.contour_values}”. Give plain numbers with commas"
                " between them, as in 0.5, 50, 5000."
            )
        if len(found) > MAX_CONTOURS:
            raise SillmarkError(
                f"There are {len(found):,} contour values, and the limit is {MAX_CONTOURS}."
                " Give fewer."
            )
        return tuple(sorted(found))

    def check(self) -> None:
        self.values  # noqa: B018
        if self.inferred_distance is not None and not self.inferred_distance > 0:
            raise SillmarkError("The distance for dashed contours must be above zero, or empty.")


@dataclass(frozen=True)
class FigureSettings(Settings):
    draw_contours: bool = option(
        True,
        Kind.FLAG,
        "Contours",
        "Draw contours on the preview, and add them to the map as a layer of lines.",
        only=("results",),
    )
    classed: bool = option(
        False,
        Kind.FLAG,
        "Class the colours",
        "Give the raster one colour between each two contours, in place of a smooth ramp.",
        only=("results",),
    )
    posted: str = option(
        "all",
        Kind.CHOICE,
        "Post results",
        "Which samples have their name and result written beside them.",
        choices={"all": "All", "exceedances": "Exceedances", "none": "None"},
    )
    drawn_depth: float | None = option(
        None,
        Kind.LENGTH,
        "Depth to draw",
        "In 3-D, the figure shows the level that holds this depth or elevation.",
        empty="the highest values",
        scope=Scope.LAYER,
        only=("3-D",),
    )
    title: str = option(
        "",
        Kind.TEXT,
        "Title",
        "The title of the figure or the report.",
        empty="automatic",
        scope=Scope.FIELD,
        main=True,
    )
    site_name: str = option(
        "", Kind.TEXT, "Site", "The site's name, for the title block.", empty="none", main=True
    )
    author: str = option(
        "", Kind.TEXT, "Author", "Who made it, for the title block.", empty="none", main=True
    )
    plan_in_report: bool = option(
        False,
        Kind.FLAG,
        "Sampling plan in the report",
        "Propose new sample locations in the report. They are also proposed whenever their number"
        " is given.",
    )
    base_map: bool = option(
        True,
        Kind.FLAG,
        "Over the project's layers",
        "Also draw the layers that are switched on in the project, except the samples and"
        " Sillmark's own results.",
    )
    paper: str = option(
        "auto",
        Kind.CHOICE,
        "Paper",
        "The size of the page. By default it is A4, or A3 if the posted results would crowd that.",
        choices={"auto": "A4 or A3", "A4": "A4", "A3": "A3", "Letter": "Letter"},
        main=True,
    )
    orientation: str = option(
        "auto",
        Kind.CHOICE,
        "Orientation",
        "By default, the one that shows the site at the larger scale.",
        choices={"auto": "Automatic", "portrait": "Portrait", "landscape": "Landscape"},
    )
    layout_template: str = option(
        "",
        Kind.TEXT,
        "Template",
        "The path of your own layout template (.qpt), to use in place of Sillmark's page.",
        empty="none",
    )
    more_fields: tuple[str, ...] = option(
        (),
        Kind.FIELDS,
        "More pages",
        "Other fields of the same layer. Each gets a page, with its own automatic model and limit.",
        empty="none",
        scope=Scope.LAYER,
        main=True,
    )
    well_pages: bool = option(
        True,
        Kind.FLAG,
        "Pages for trends and water levels",
        "With a date field, add a page of each analyte's well trends. With a level field, add a"
        " page of the water levels.",
    )
    all_exceeding: bool = option(
        False,
        Kind.FLAG,
        "A page for each analyte above its limit",
        "Also draw every analyte that has a result above its limit, the worst first.",
        main=True,
    )
