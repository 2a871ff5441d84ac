"""One run of an algorithm through the graph of steps, with its log and its rasters."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext

from ...core.fitting.fit import Fit
from ...core.messages import Note, SillmarkError
from ...core.model.model import Model
from ...core.progress import Progress
from ...core.samples.collect import account
from ...core.samples.grid import Grid
from ...core.workflow.settings.options import Kind
from ...core.workflow.site import Site
from ...core.workflow.state import OPTIONS, State
from ...core.workflow.steps import STEPS
from ...core.workflow.workflow import Workflow
from ...ui.text import grid_text
from ..about import version
from ..crs import Crs
from ..read.sources import open_source
from ..write.rasters import RasterSet, RasterSpec, levels_text, with_levels
from ..write.rounds import periods_text, with_days
from ..write.tables import TableSpec, joined_fields, table_of
from .outputs import Outputs
from .parameters import read_settings, vector_layer

Raster = tuple[str, str, Sequence[str]]
"""A title, the kind that decides its style, and the names of its bands if it has several."""
_NEEDED = {
    "input": "a point layer of samples",
    "field": "the field of results",
    "threshold": "a threshold, in the data's units",
    "units": "a polygon layer of decision units",
    "targets": "a point layer of targets",
}


class Run(Outputs):
    """`run[name]` is a step's result. Its notes go to the log, and into each raster's metadata."""

    def __init__(
        self,
        algorithm: Any,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: Any,
    ) -> None:
        super().__init__(algorithm, parameters, context, feedback)
        self.transform_context = context.transformContext()
        self.project = context.project()
        self.drawn_layers: set[str] = set()
        """The sources of the layers that a figure draws in its own way, and not as its base map."""
        self.metadata = {"VERSION": version(), "ALGORITHM": algorithm.key}
        self.settings = read_settings(algorithm, algorithm.options, parameters, context)
        self.state = State()
        if algorithm.steps:
            self.state = State().changed(field_holds=algorithm.holds, **self.settings)
            lacking = [name for name in ("input", "field") if not self.state[name]]
            if lacking := lacking + STEPS[algorithm.steps[-1]].lacking(self.state):
                name = lacking[0]
                raise SillmarkError(f"This needs {_NEEDED.get(name, name)}. Give {name.upper()}.")
        self.workflow = Workflow(
            self.state, self._open, algorithm.steps, algorithm.own_cost, self._record, self._advance
        )

    def _open(self, name: str) -> Any:
        (parameters, context), key, kind = self.where, name.upper(), OPTIONS[name].kind
        value = self.state[name]
        subset: dict[str, Any] = {}
        if kind is Kind.RASTERS:
            value = self.algorithm.parameterAsLayerList(parameters, key, context)
            if len(value) != len(self.state[name]):
                raise SillmarkError(f"A raster for {key} cannot be opened. Check its path.")
        elif kind is not Kind.EXTENT:
            layer, subset = vector_layer(self.algorithm, parameters, key, context)
            value = [layer]
            if name in ("input", "boundary", "units"):
                self.drawn_layers.add(layer.source())
        return open_source(kind, value, self.transform_context, **subset)

    def _advance(self, share: float) -> bool:
        self.feedback.setProgress(100 * share)
        return self.feedback.isCanceled()

    def __getitem__(self, step: str) -> Any:
        return self.workflow[step]

    def use_threshold(self, threshold: float) -> None:
        """For the steps that are yet to run."""
        self.state = self.workflow.state = self.state.changed(threshold=threshold)

    def progress(self) -> Progress:
        """The callback for the algorithm's own work."""
        return self.workflow.progress(self.algorithm.own_cost)

    def _record(self, step: str, result: Any) -> None:
        if step == "survey":
            samples, counts = result.samples, account(result.primary)
            self.say(f"{counts} Distances are in {samples.distance_unit}.")
            layer = self.workflow.sources("input").name
            self.metadata |= {
                "LAYER": layer,
                "FIELD": samples.name,
                "UNIT": samples.unit,
                "SAMPLES": counts,
            }
            if samples.lowest_reported is not None:
                self.metadata["LOWEST_REPORTED"] = repr(samples.lowest_reported)
        elif step == "site" and result.rounds and not self.state.time.every_round:
            self.say(f"The date is {result.date_text}.")
        elif step == "test_samples":
            self.say(f"Test layer: {account(result)}")
        elif isinstance(result, Fit):
            self.say(result.reason)
            self.metadata["REASON"] = result.reason
        elif step == "used_model":
            self.record_model(result)
        elif step in ("whole_predictor", "simulated"):
            self.record_method(result.description)
        elif step == "indicator_map":
            self.metadata["PROBABILITY_METHOD"] = "indicator kriging"
        notes = result if isinstance(result, tuple) else getattr(result, "notes", ())
        self.note(note for note in notes if isinstance(note, Note))

    def record_model(self, model: Model) -> None:
        others = f", at the centre of {len(model.members)} averaged models" * model.averaged
        self.say(f"Model: {model.single() if model.averaged else model}{others}")
        self.metadata |= {"MODEL": str(model), "SCALE": model.transform}
        self.results["MODEL_TEXT"] = str(model)

    def record_method(self, description: str) -> None:
        self.say(f"Method: {description}.")
        self.metadata["METHOD"] = description

    def need_raster(self, example: str) -> None:
        if not self.raster_paths:
            raise SillmarkError(f"No output was asked for. Give a file for {example} at least.")

    def need_threshold_for(self, key: str) -> None:
        if key in self.wanted and self.state.output.threshold is None:
            raise SillmarkError("A probability needs a threshold. Give THRESHOLD as well.")

    @contextmanager
    def rasters(
        self,
        offered: Mapping[str, Raster],
        grid: Grid,
        site: Site | None = None,
        days: Sequence[float] = (),
    ) -> Iterator[RasterSet]:
        """Those of the `offered` rasters that were asked for, to fill. Writing to another does
        nothing. Each records the model, the settings and the warnings of this run.

        With time they are of the site's day, or have a band for each of several `days`.
        """
        specs = {
            key: RasterSpec(Path(self.raster_paths[key]), *raster)
            for key, raster in offered.items()
            if key in self.raster_paths
        }
        if site:
            self.say(f"Grid: {grid_text(grid, site.frame.unit)}.")
        if site and grid.levels:
            specs = {key: with_levels(spec, grid, site) for key, spec in specs.items()}
        if site and site.day is not None:
            specs = {key: with_days(spec, days or [site.day]) for key, spec in specs.items()}
        settings = {
            name.upper(): value
            for name, value in self.settings.items()
            if value not in (None, "", ()) and value != name.upper()
        }
        with RasterSet(specs, grid, site.frame.crs if site else Crs(), self.batch) as rasters:
            yield rasters
            warnings = " ".join(note.text for note in self.notes if note.warning)
            record = {"SETTINGS": json.dumps(settings, ensure_ascii=False), "WARNINGS": warnings}
            for key in specs:
                rasters.describe(key, {**self.metadata, **record})
        levels = periods_text(days) if len(days) > 1 else levels_text(grid)
        for key, spec in specs.items():
            self._written(key, self.raster_paths[key], spec.title, spec.kind, levels)

    def with_columns(
        self, title: str, layer: str, ids: Iterable[int], columns: Mapping[str, Any], kind: str = ""
    ) -> TableSpec:
        """Some features of the layer that a setting names, with columns added."""
        source = self.workflow.sources(layer)
        added = table_of(title, columns)
        rows = (
            (shape, [*own, *new]) for (shape, own), (_, new) in zip(source.rows(ids), added.rows)
        )
        fields = joined_fields(source.definitions, added.fields)
        return TableSpec(title, fields, rows, source.wkb_type, source.crs, kind)
