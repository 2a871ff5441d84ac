"""The plugin's own steps, for a script that has arrays in place of layers."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..lab.files import read_table
from ..limits import MAX_CELLS
from ..messages import SillmarkError, choose
from ..model.model import Model
from ..progress import Progress, split
from ..samples.polygons import Polygon
from ..samples.samples import as_coordinates
from ..screening.limits import Limits, is_limit_text, parse_limits, read_limits
from ..screening.table import Screening
from .footprint import Footprint, footprint
from .graph import is_source, settings_of
from .sources import Features, Frame, cell_array
from .state import OPTIONS, State
from .steps.deciding import Decision
from .steps.decision_units import UnitVerdicts
from .steps.mapping import QUANTITIES, Map
from .steps.plume import Plume
from .steps.trends import WellTrends
from .steps.water_levels import WaterTable
from .workflow import Workflow


class Study:
    """Samples and settings, from which the same maps, zones and verdicts follow as in the plugin.

    `columns` holds the fields by name, with a cell for each of the points. The `settings` are the
    algorithms' parameters in lower case, such as `field`, `model` and `threshold`. A polygon is a
    ring of corners, or a list of an outer ring and its holes. `boundary` is one polygon, `units` is
    a list of them, and `extent` is west, south, east and north. Coordinates are in metres.
    `limits` is the path of a CSV file, or text such as `lead = 200; zinc = 720`.

    >>> study = Study([(0, 0), (90, 0), (0, 90)], {"lead": [10, 20, "<5"]}, field="lead",
    ...               model="50 spherical(100)", threshold=100, cell_size=10)
    >>> study.decision().amounts.area.p95
    0.0
    """

    def __init__(self, coordinates: Any, columns: Mapping[str, Any], **settings: Any) -> None:
        opened: dict[str, Any] = {"input": _Table(as_coordinates(coordinates), columns)}
        for name in settings:
            choose(name, _SETTINGS, "setting of a study")
            if choices := OPTIONS[name].choices:
                choose(settings[name], tuple(choices), f"choice for {name}")
        if (boundary := settings.pop("boundary", None)) is not None:
            opened["boundary"] = _Shapes([boundary])
        if (units := settings.pop("units", None)) is not None:
            opened["units"] = _Shapes(units)
        if (extent := settings.pop("extent", None)) is not None:
            opened["extent"] = lambda frame, sampled: tuple(extent)
        if (limits := settings.pop("limits", None)) is not None:
            opened["limits"] = _Limits(str(limits))
        settings |= {name: name for name in opened} | {"model": str(settings.get("model") or "")}
        self._state, self._sources = State().changed(field_holds="results", **settings), opened
        self._results: dict[str, Any] = {}
        self._for_footprint = {"duplicates": settings.get("duplicates", "maximum")}

    def _result(self, name: str, needs: str, progress: Progress) -> Any:
        sources = self._sources.__getitem__
        workflow = Workflow(self._state, sources, [name], progress=progress, known=self._results)
        if (result := workflow[name]) is None:
            raise SillmarkError(f"This needs {needs}. Give that among the study's settings.")
        return result

    def model(self, progress: Progress = None) -> Model:
        """The model that was given, or else the automatic one."""
        return self._result("used_model", "a field", progress)

    def map(self, progress: Progress = None) -> Map:
        """What `sillmark:krige` writes: `images` by the outputs' names in lower case.

        The image `shown` is the one that the plugin draws: the estimate, or the median.
        """
        preparing, mapping = split(progress, 1, 1)
        mapper = self._result("mapper", "a field", preparing)
        found = mapper.map(QUANTITIES, self._state["threshold"], MAX_CELLS, mapping)
        images = {**found.images, "shown": found.images[mapper.shown]}
        notes = mapper.area.notes + mapper.predictor.notes + mapper.notes + found.notes
        return Map(found.grid, images, notes)

    def decision(self, progress: Progress = None) -> Decision:
        """What `sillmark:decide` finds: `zones` and `probability` on a `grid`, and `amounts`."""
        return self._result("decision", "a field and a threshold", progress)

    def unit_verdicts(self, progress: Progress = None) -> UnitVerdicts:
        """What `sillmark:decisionunits` finds: each `mean`, `ucl`, `probability` and `zone`."""
        return self._result("unit_verdicts", "a field and units, in 2-D", progress)

    def screening(self, progress: Progress = None) -> Screening:
        """What `sillmark:screen` finds: `rows` has each analyte, the worst first."""
        return self._result("screening", "results", progress)

    def footprint(self, progress: Progress = None) -> Footprint:
        """What `sillmark:footprint` finds: `probability`, `driver` and `zones`, and the `area`."""
        state = self._state.changed(**self._for_footprint)
        return footprint(Workflow(state, self._sources.__getitem__), progress)

    def well_trends(self, progress: Progress = None) -> WellTrends:
        """What `sillmark:trends` finds: `trends` has each well's `s`, `slope` and `verdict`."""
        return self._result("well_trends", "a field and a time_field", progress)

    def plume(self, progress: Progress = None) -> Plume:
        """What `sillmark:plume` finds: `days`, `areas`, `masses`, `centres` and `area_change`."""
        return self._result("plume", "a field, a time_field and a threshold", progress)

    def water_table(self, progress: Progress = None) -> WaterTable:
        """What `sillmark:waterlevels` finds: its `flow` has the `gradient` and the `azimuth`."""
        return self._result("water_table", "a field", progress)


_SETTINGS = tuple(
    name
    for name in settings_of(
        "mapper", "decision", "unit_verdicts", "screening", "plume", "water_table"
    )
    if name in ("boundary", "units", "extent", "limits")
    or not (is_source(name) or OPTIONS[name].hidden or name == "field_holds")
)


class _Table:
    """Arrays as a `PointSource`. A row's id is its position."""

    name = "the table"

    def __init__(self, coordinates: np.ndarray, columns: Mapping[str, Any]) -> None:
        self._coordinates, self.count = coordinates, len(coordinates)
        self._cells = {
            name: cell_array(np.asarray(cells, dtype=object).tolist())
            for name, cells in columns.items()
        }
        if any(len(cells) != self.count for cells in self._cells.values()):
            raise SillmarkError("Give each column one cell for each point.")
        self.fields = list(columns)
        self.text_fields = [name for name in columns if self._cells[name].dtype == object]

    def points(
        self, fields: Sequence[str], with_z: bool, frame: Frame | None, progress: Progress
    ) -> Features:
        if with_z != (self._coordinates.shape[1] == 3):
            raise SillmarkError("Give three coordinates with z_from_geometry=True, or two without.")
        cells = {name: self._cells[choose(name, tuple(self.fields), "column")] for name in fields}
        z = self._coordinates[:, 2] if with_z else None
        return Features(
            np.arange(self.count), self._coordinates[:, :2], cells, Frame(None, "m", 1.0), z
        )

    def records(self, ids: Collection[int] | None = None) -> dict[int, tuple[str, ...]]:
        """Its rows are never renumbered, so the samples left out need no marks."""
        return {}


class _Limits:
    """Text or a file's path as a `LimitSource`."""

    def __init__(self, text: str) -> None:
        self._text = text

    def read(self) -> Limits:
        text = self._text
        return parse_limits(text) if is_limit_text(text) else read_limits(read_table(text))


class _Shapes:
    """Rings as a `PolygonSource`."""

    def __init__(self, polygons: Iterable[Any]) -> None:
        self._polygons = [Polygon([p if np.ndim(p[0]) == 2 else [p]]) for p in polygons]

    def shapes(self, frame: Frame) -> dict[int, Polygon]:
        return dict(enumerate(self._polygons))

    def names(self, field: str) -> dict[int, str]:
        raise SillmarkError("The units of a study have no fields. Leave out unit_name_field.")
