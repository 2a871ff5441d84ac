"""The outputs of one run of an algorithm: where they go, and delivering them together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessing, QgsProcessingContext, QgsProcessingOutputLayerDefinition

from ...core.messages import Note, SillmarkError
from ..crs import Crs
from ..write.batch import Batch
from ..write.contours import write_dxf
from ..write.files import free_name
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


class Outputs:
    """`wanted` names the parameters that were given. `results` is what Processing gets."""

    def __init__(
        self,
        algorithm: Any,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: Any,
    ) -> None:
        parameters = dict(parameters)
        self.algorithm, self.where, self.feedback = algorithm, (parameters, context), feedback
        self.notes: list[Note] = []
        self.results: dict[str, Any] = {}
        self.tables: dict[str, TableSpec] = {}
        self.outputs: list[Output] = []
        self.batch = Batch()
        self.wanted = {key for key in parameters if is_given(parameters, key, context)}
        asked = [d for d in algorithm.destinationParameterDefinitions() if d.name() in self.wanted]
        self.raster_paths = {
            d.name(): algorithm.parameterAsOutputLayer(parameters, d.name(), context)
            for d in asked
            if d.type() == "rasterDestination"
        }
        self.files = {
            d.name(): Path(algorithm.parameterAsFileOutput(parameters, d.name(), context))
            for d in asked
            if d.type() == "fileDestination"
        }
        self.loaded = {
            key
            for key, path in self.raster_paths.items()
            if context.willLoadLayerOnCompletion(path)
        }
        """The rasters that will be added to the map."""
        self.added: list[str] = []
        files = [
            Path(algorithm.parameterAsOutputLayer(parameters, d.name(), context)).resolve()
            for d in asked
            if _is_file(parameters[d.name()], context)
        ]
        if len(set(files)) < len(files):
            raise SillmarkError("Two outputs have the same file. Give each a name of its own.")

    def add_beside(self, raster: str, key: str, ending: str) -> None:
        """Write one more output, to go on the map with a raster that would mislead alone."""
        if raster in self.loaded and key not in self.wanted:
            asked = Path(self.raster_paths[raster])
            stem = asked.stem.removesuffix(f"_{raster.lower()}")
            path = str(free_name(asked.with_name(f"{stem}_{key.lower()}{ending}")))
            self.where[0][key] = path
            self.wanted.add(key)
            self.added.append(path)
            if ending == ".tif":
                self.raster_paths[key] = path

    def load_bands(self, key: str, titles: Sequence[str], levels: int = 1) -> None:
        """Offer a raster as a layer for each title. The toolbox loads only the first of them."""
        whole = next((o for o in self.outputs if o.path == self.raster_paths.get(key)), None)
        if whole and titles:
            self.outputs.remove(whole)
            self.outputs += [
                replace(whole, title=title, band=number * levels + 1)
                for number, title in enumerate(titles)
            ]

    def say(self, text: str) -> None:
        self.feedback.pushInfo(text)

    def note(self, notes: Iterable[Note]) -> None:
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
                (self.feedback.pushWarning if note.warning else self.feedback.pushInfo)(note.text)

    def deliver(self, context: QgsProcessingContext) -> None:
        parameters = self.where[0]
        for key, table in self.tables.items():
            if key not in self.wanted:
                continue
            if _is_file(parameters[key], context):
                asked = self.algorithm.parameterAsOutputLayer(parameters, key, context)
                if table.kind == "contours" and asked.lower().endswith(".dxf"):
                    write_dxf(Path(asked), table, self.batch)
                    table = replace(table, kind="", levels="")  # it has no fields to style by
                else:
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
