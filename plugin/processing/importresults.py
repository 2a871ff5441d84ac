"""`sillmark:importresults`."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputString,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProperty,
    QgsWkbTypes,
)

from ...core.lab import Imported
from ...core.lab.contents import tally
from ...core.lab.dates import is_iso
from ...core.lab.imported import WRITTEN_DATE
from ...core.lab.strata import Stratum
from ...core.lab.units import read_unit
from ...core.messages import SillmarkError, listed
from ...core.progress import Progress, report, split
from ...core.workflow.settings.importing import IMPORT_OPTIONS, ImportSettings
from ...core.workflow.settings.options import Option
from ...ui.text import tr
from ..read.deliveries import DeliveryReader, how_it_was_read
from ..read.features import Snapshot
from ..read.lab_locations import is_table_file
from ..write.tables import TableSpec, make_fields
from .base import Algorithm
from .parameters import vector_layer
from .run import Run

_SOURCES = ("input", "more_inputs", "sample_table", "locations", "crs")


class _LayerOrTable(QgsProcessingParameterFeatureSource):
    """Also takes the files that we read and QGIS does not, such as GSLIB's."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return is_table_file(value) or super().checkValueIsAcceptable(value, context)


class ImportResultsAlgorithm(Algorithm):
    key = "importresults"
    doing = "Importing"
    summary = (
        "Turns a laboratory's file into a point layer with a field for each analyte. Non-detects"
        " such as <0.05 and units are kept, so each field can be kriged as it is. Quality control"
        " is left out, nothing is averaged, and the log accounts for every row. For a preview,"
        " use Plugins > Sillmark > Import lab results."
    )

    def tags(self) -> list[str]:
        return [
            "laboratory",
            "csv",
            "xlsx",
            "excel",
            "ags",
            "equis",
            "esdat",
            "gslib",
            "non-detects",
        ]

    @property
    def options(self) -> dict[str, Option]:
        return {name: option for name, option in IMPORT_OPTIONS.items() if name not in _SOURCES}

    def initAlgorithm(self, config: Any = None) -> None:
        label = {name: tr(IMPORT_OPTIONS[name].label) for name in _SOURCES}
        tables = [QgsProcessing.SourceType.TypeVector]
        for parameter in (
            QgsProcessingParameterFile("INPUT", label["input"]),
            QgsProcessingParameterMultipleLayers(
                "MORE_INPUTS",
                label["more_inputs"],
                QgsProcessing.SourceType.TypeFile,
                optional=True,
            ),
            QgsProcessingParameterFile("SAMPLE_TABLE", label["sample_table"], optional=True),
            _LayerOrTable("LOCATIONS", label["locations"], tables, optional=True),
            QgsProcessingParameterCrs("CRS", label["crs"], optional=True),
        ):
            parameter.setHelp(tr(IMPORT_OPTIONS[parameter.name().lower()].help))
            self.addParameter(parameter)
        super().initAlgorithm(config)

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Samples"), QgsProcessing.SourceType.TypeVectorPoint)
        self.add_table("STRATA", tr("Strata"), by_default=False)
        self.parameterDefinition("STRATA").setHelp(
            tr("The layers of ground in each hole, if the delivery has them.")
        )
        self.addOutput(QgsProcessingOutputString("FIELD", tr("First analyte")))
        self.addOutput(QgsProcessingOutputString("DEPTH_UNIT", tr("Unit of the depths")))

    def open(self, run: Run) -> None:
        parameters, context = run.where
        if "INPUT" not in run.wanted:
            raise SillmarkError("Give the laboratory's file as INPUT.")
        given = parameters.get("LOCATIONS")
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            given = given.source
        if isinstance(given, QgsProperty):
            given = given.value(context.expressionContext())[0]
        is_layer = context.project() and isinstance(given, str) and context.getMapLayer(given)
        is_file = is_table_file(given) and not is_layer
        source = None
        if "LOCATIONS" in run.wanted and not is_file:
            layer, subset = vector_layer(self, parameters, "LOCATIONS", context)
            source = Snapshot(layer, run.transform_context, **subset)
        locations = str(given) if is_file else "" if source is None else "LOCATIONS"
        path = self.parameterAsFile(parameters, "INPUT", context)
        crs = self.parameterAsCrs(parameters, "CRS", context)
        if isinstance(parameters.get("CRS"), str) and "CRS" in run.wanted and not crs.isValid():
            raise SillmarkError(f"“{parameters['CRS']}” is not a CRS. Write it as in EPSG:28992.")
        samples, more = "", ()
        if "SAMPLE_TABLE" in run.wanted:
            samples = self.parameterAsFile(parameters, "SAMPLE_TABLE", context)
        if "MORE_INPUTS" in run.wanted:
            more = tuple(self.parameterAsFileList(parameters, "MORE_INPUTS", context))
        for output in ("OUTPUT", "STRATA"):
            _spare_inputs(parameters.get(output), path, locations, samples, *more)
        settings = ImportSettings(
            path, locations, sample_table=samples, more_inputs=more, **run.settings
        )
        self._reader = DeliveryReader(settings, crs, source)

    def compute(self, run: Run) -> None:
        reading, writing = split(run.progress(), 3, 2)
        delivery = self._reader(reading)
        del self._reader  # let go of the layer
        lines = "Columns" if delivery.table and delivery.table.is_turned else "Rows"
        for note in delivery.notes:
            run.note([note])
            if note.ids and note.topic != "imported" and (note.warning or len(note.ids) > 3):
                run.say(f"{lines} concerned: {_spans(note.ids)}.")
        if delivery.table and delivery.layout:
            run.say(how_it_was_read(delivery.table, delivery.layout))
        imported = delivery.imported
        if delivery.table is None or imported is None:
            raise SillmarkError(delivery.problem)
        run.results["FIELD"] = _first_analyte(imported)
        run.results["DEPTH_UNIT"] = imported.depth_unit
        title = Path(delivery.table.name).stem
        fields, records = dict(imported.fields()), imported.records()
        if imported.has_days and not run.settings["dates_as_text"]:
            fields, records = _with_real_dates(imported)
        rows = _rows(imported, records, writing)
        point = QgsWkbTypes.Type.Point
        run.tables["OUTPUT"] = TableSpec(title, make_fields(fields), rows, point, delivery.crs)
        run.tables["STRATA"] = TableSpec(
            tr("{} strata").format(title),
            make_fields(dict(zip(Stratum._fields, (str, float, float, str, str)))),
            [(None, [cell if cell != "" else None for cell in each]) for each in imported.strata],
        )


def _with_real_dates(imported: Imported) -> tuple[dict[str, type], Iterator[list[Any]]]:
    """Dates that are not certain go into a text field of their own, as they were written."""
    texts = {point.date for point in imported.points} - {""}
    days = {text: date.fromisoformat(text) for text in texts if is_iso(text)}
    fields = dict(imported.fields()) | {"date": date}
    place, has_others = list(fields).index("date"), len(days) < len(texts)

    def convert(record: list[Any]) -> list[Any]:
        text, record[place] = record[place], days.get(record[place])
        return [*record, None if text in days else text] if has_others else record

    return fields | ({WRITTEN_DATE: str} if has_others else {}), map(convert, imported.records())


def _spare_inputs(output: Any, *inputs: str) -> None:
    """A CSV or a workbook can be an output too."""
    output = output.sink.staticValue() if hasattr(output, "sink") else output
    if is_table_file(output) and Path(output).resolve() in [Path(p).resolve() for p in inputs if p]:
        raise SillmarkError(f"The output would replace “{output}” itself. Choose another name.")


def _rows(imported: Imported, records: Iterator[list[Any]], progress: Progress) -> Any:
    for index, (point, record) in enumerate(zip(imported.points, records)):
        if not index % 1000:
            report(progress, index / len(imported.points))
        yield QgsGeometry.fromPointXY(QgsPointXY(point.x, point.y)), record


def _first_analyte(imported: Imported) -> str:
    """The first with detections to map. A length is more likely to describe the sample."""
    return min(
        imported.analytes,
        key=lambda each: (read_unit(each.unit).kind == "length", tally(each)[0] < 3),
    ).field


def _spans(rows: tuple[int, ...]) -> str:
    """`2, 5–9`."""
    runs = groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0])
    spans = [[row for _, row in run] for _, run in runs]
    return listed([f"{s[0]}–{s[-1]}" if len(s) > 1 else s[0] for s in spans], 500)
