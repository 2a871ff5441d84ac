"""One run of an algorithm: its settings, its log and its outputs."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessing, QgsProcessingContext, QgsProcessingOutputLayerDefinition

from ...core.messages import Note, SillmarkError
from ...core.progress import Progress
from ...core.samples.grid import Grid
from ...core.workflow.state import State
from ...ui.host import Site
from ..about import version
from ..crs import Crs
from ..style.levels import levels_text, with_levels
from ..write.batch import Batch
from ..write.rasters import RasterSet, RasterSpec
from ..write.tables import TableSpec, write_to_file, write_to_sink
from .parameters import is_given


@dataclass(frozen=True)
class Output:
    """A layer that was written: where it was `asked` to go, and where it is."""

    asked: str
    path: str
    title: str
    kind: str
    levels: str = ""
    band: int = 1


class Run:
    def __init__(
        self,
        algorithm: Any,
        state: State,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: Any,
    ) -> None:
        self.algorithm, self.state, self.feedback = algorithm, state, feedback
        self.where = parameters, context
        self.transform_context = context.transformContext()
        self.notes: list[Note] = []
        self.metadata = {"VERSION": version(), "ALGORITHM": algorithm.key}
        self.results: dict[str, Any] = {}
        self.tables: dict[str, TableSpec] = {}
        self.outputs: list[Output] = []
        self.batch = Batch()
        self.wanted = {key for key in parameters if is_given(parameters, key, context)}
        self.raster_paths = {
            key: algorithm.parameterAsOutputLayer(parameters, key, context)
            for definition in algorithm.destinationParameterDefinitions()
            if definition.type() == "rasterDestination"
            and (key := definition.name()) in self.wanted
        }
        self._sources: list[Any] = []
        files = [
            Path(algorithm.parameterAsOutputLayer(parameters, key, context)).resolve()
            for definition in algorithm.destinationParameterDefinitions()
            if (key := definition.name()) in self.wanted and _is_file(parameters[key], context)
        ]
        if len(set(files)) < len(files):
            raise SillmarkError("Two outputs have the same file. Give each a name of its own.")

    # While opening.

    def source(self, key: str) -> Any:
        """An input layer, or None if it is not given."""
        if key not in self.wanted:
            return None
        source = self.algorithm.parameterAsSource(self.where[0], key, self.where[1])
        if source is None:
            raise SillmarkError(
                f"The layer for {key} cannot be opened. Check its path, or choose it again."
            )
        self._sources.append(source)
        return source

    def raster_layers(self, key: str) -> list[Any]:
        if not (names := self.state[key.lower()]):
            return []
        layers = self.algorithm.parameterAsLayerList(self.where[0], key, self.where[1])
        if len(layers) != len(names):
            raise SillmarkError(f"A raster for {key} cannot be opened. Check its path.")
        return layers

    def text(self, key: str) -> str:
        return self.algorithm.parameterAsString(self.where[0], key, self.where[1]).strip()

    def file(self, key: str) -> Path | None:
        if key not in self.wanted:
            return None
        return Path(self.algorithm.parameterAsFileOutput(self.where[0], key, self.where[1]))

    # While computing.

    def progress(self, start: float, end: float) -> Progress:
        """The callback for the stage from `start` to `end` of the whole."""

        def advance(share: float) -> bool:
            self.feedback.setProgress(100 * (start + share * (end - start)))
            return self.feedback.isCanceled()

        return advance

    def say(self, text: str) -> None:
        self.feedback.pushInfo(text)

    def note(self, notes: Iterable[Note]) -> None:
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
                (self.feedback.pushWarning if note.warning else self.feedback.pushInfo)(note.text)

    def raster(self, key: str, title: str, kind: str, bands: Iterable[str] = ()) -> RasterSpec:
        return RasterSpec(Path(self.raster_paths[key]), title, kind, tuple(bands))

    @contextmanager
    def rasters(
        self, specs: Mapping[str, RasterSpec], grid: Grid, site: Site
    ) -> Iterator[RasterSet]:
        """Rasters to fill. Each records the model, the settings and the warnings of this run."""
        names = self.algorithm.settings + self.algorithm.advanced
        settings = {
            name.upper(): self.state[name]
            for name in names
            if self.state[name] not in (None, "", ()) and self.state[name] != name.upper()
        }
        if grid.levels:
            specs = {key: with_levels(spec, grid, site) for key, spec in specs.items()}
        with RasterSet(specs, grid, site.crs, self.batch) as rasters:
            yield rasters
            warnings = " ".join(note.text for note in self.notes if note.warning)
            record = {"SETTINGS": json.dumps(settings, ensure_ascii=False), "WARNINGS": warnings}
            for key in specs:
                rasters.describe(key, {**self.metadata, **record})
        for key, spec in specs.items():
            self._written(key, self.raster_paths[key], spec.title, spec.kind, levels_text(grid))

    # While delivering.

    def deliver(self, context: QgsProcessingContext) -> None:
        parameters = self.where[0]
        for key, table in self.tables.items():
            if key not in self.wanted:
                continue
            if _is_file(parameters[key], context):
                asked = self.algorithm.parameterAsOutputLayer(parameters, key, context)
                write_to_file(Path(asked), table, context, self.batch)
                self._written(key, asked, table.title, table.kind, table.levels)
                continue
            sink, name = self.algorithm.parameterAsSink(
                parameters, key, context, table.fields, table.geometry, table.crs or Crs()
            )
            write_to_sink(sink, name, table)
            self.results[key] = name
            self.outputs.append(Output(name, name, table.title, table.kind, table.levels))
        for asked_path, path in self.batch.commit().items():
            if path != asked_path:
                self._moved(asked_path, path)

    def _written(self, key: str, asked: str, title: str, kind: str, levels: str) -> None:
        self.results[key] = asked
        self.outputs.append(Output(asked, asked, title, kind, levels))

    def _moved(self, asked: Path, path: Path) -> None:
        self.note([Note("in-use", f"“{asked}” is in use, so the result is in “{path.name}”.")])
        for key, value in self.results.items():
            if isinstance(value, str) and Path(value) == asked:
                self.results[key] = str(path)
        self.outputs = [
            replace(output, path=str(path)) if Path(output.asked) == asked else output
            for output in self.outputs
        ]


def _is_file(value: Any, context: QgsProcessingContext) -> bool:
    """Whether a sink is a whole file, rather than a layer in memory or in a database."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        if value.useRemapping():
            return False
        value = value.sink.valueAsString(context.expressionContext())[0]
    if not isinstance(value, str) or value == QgsProcessing.TEMPORARY_OUTPUT:
        return False
    return bool(Path(value).suffix) and ":" not in value[2:] and "|" not in value
