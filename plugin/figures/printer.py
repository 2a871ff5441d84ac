"""One print layout with a page for each sheet: exported, and then kept or dropped."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count
from pathlib import Path
from typing import Any, Callable, TypeVar

from qgis.core import (
    QgsLayoutExporter,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsPrintLayout,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QImage

from ...core.files import unwritable
from ...core.messages import Note, counted
from ...core.workflow.settings.drawing import FigureSettings
from ..crs import UNDEFINED, Crs, lasting_crs
from ..main_thread import on_main_thread, send_to_main_thread
from ..style.contours import label_posted
from ..style.layers import KIND, style
from ..write.batch import Batch
from ..write.tables import TableSpec, write_to_sink
from .base_map import base_layers, for_legend, stacked
from .crowding import Posting, is_posted
from .page import Page, add_note, left_out_text, no_names_text
from .sheet import Sheet
from .template import Template

T = TypeVar("T")
_WELL_LABEL_DISTANCES = {"levels": 1.2, "trends": 2.3}


class Printer:
    """Use it in a `with` block, on any thread. It does each piece of work on the main thread.

    `without` has the sources of the project's layers that are no part of the base map.
    """

    def __init__(
        self,
        project: QgsProject | None,
        settings: FigureSettings,
        without: Collection[str] = (),
        cancelled: Callable[[], bool] = lambda: False,
        template: Template | None = None,
        dpi: float = 300,
    ) -> None:
        self._project, self._settings, self._without = project, settings, without
        self._cancelled, self._template, self._dpi = cancelled, template, dpi
        self.layout: Any = None
        self._made: list[tuple[str, list[QgsVectorLayer]]] = []
        """Each page's title, and the layers that were made for it."""

    def __enter__(self) -> Printer:
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        send_to_main_thread(self._discard)

    def _discard(self) -> None:
        for made in (self.layout, *(layer for _, own in self._made for layer in own)):
            if made is not None:
                sip.delete(made)
        self.layout, self._made = None, []

    def _do(self, work: Callable[..., T], *arguments: Any) -> T:
        return on_main_thread(lambda: work(*arguments), self._cancelled)

    def add(self, sheet: Sheet) -> tuple[Note, ...]:
        """A page more, and any warning about it."""
        left_out = self._do(self._add, sheet)
        text = (
            f"The figure “{sheet.title}” has no room for the labels of"
            f" {counted(left_out, 'result')}: use larger paper, or post only the exceedances."
        )
        return (Note("labels-left-out", text),) if left_out else ()

    def _add(self, sheet: Sheet) -> int:
        project, settings = self._project or QgsProject.instance(), self._settings
        if self.layout is None:
            self.layout = QgsPrintLayout(project)
            self.layout.undoStack().blockCommands(True)
        self._made.append((sheet.title, []))
        own = [self._layer(source) for source in sheet.layers]
        base = base_layers(project, self._without) if self._project and settings.base_map else []
        layers, listed = stacked(own, base), [*own, *for_legend(base, sheet, project)]
        posting = Posting.among(self._made[-1][1])
        if self._template:
            item, notes = self._template.add_page(self.layout, sheet, layers, listed)
        else:
            page, paper = Page(self.layout, sheet, listed), settings.paper
            if paper == "auto":
                crowded = posting and posting.is_crowded(page.scale_on("A4", settings.orientation))
                paper = "A3" if crowded else "A4"
            item, notes = page.arrange(layers, paper, settings.orientation)
        self.layout.renderContext().setDpi(self._dpi)
        if posting is None:
            return 0
        crowded = posting.is_crowded(item.extent().width() / item.rect().width())
        if crowded and posting.drop_names() and notes:
            add_note(notes, no_names_text())
        if (left_out := posting.make_room(item, self._dpi)) and notes:
            add_note(notes, left_out_text(left_out))
        return left_out

    def _layer(self, source: TableSpec | QgsMapLayer) -> QgsMapLayer:
        if not isinstance(source, TableSpec):
            return source
        crs = source.crs or Crs()
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            source.title, source.fields, source.geometry, crs
        )
        self._made[-1][1].append(layer)
        layer.setCrs(crs)
        write_to_sink(layer.dataProvider(), source.title, source)
        style(layer, source.kind)
        if is_posted(layer) and source.kind in _WELL_LABEL_DISTANCES:
            label_posted(layer, _WELL_LABEL_DISTANCES[source.kind])
        return layer

    def image(self, page: int) -> QImage:
        return self._do(
            lambda: QgsLayoutExporter(self.layout).renderPageToImage(page, QSize(), self._dpi)
        )

    def write_pdf(self, path: Path, batch: Batch) -> None:
        def export(draft: Path) -> bool:
            settings = QgsLayoutExporter.PdfExportSettings()
            settings.dpi, settings.exportMetadata = self._dpi, False
            outcome = QgsLayoutExporter(self.layout).exportToPdf(str(draft), settings)
            return outcome == QgsLayoutExporter.ExportResult.Success

        draft = batch.draft(path)
        if not (self._do(export, draft) and b"%%EOF" in draft.read_bytes()[-32:]):
            raise unwritable(path, "QGIS could not export the layout")

    def _named(self) -> list[tuple[str, QgsVectorLayer]]:
        """Each layer that was made, with its name in the GeoPackage."""
        return [
            (f"page{page}_{position}_{layer.customProperty(KIND) or 'layer'}", layer)
            for page, (_, own) in enumerate(self._made, 1)
            for position, layer in enumerate(own, 1)
        ]

    def write_layers(self, path: Path, batch: Batch) -> None:
        """All the layers that were made, in one GeoPackage."""
        draft, actions = batch.draft(path), QgsVectorFileWriter.ActionOnExistingFile

        def write(name: str, layer: QgsVectorLayer) -> None:
            options, crs = QgsVectorFileWriter.SaveVectorOptions(), layer.crs()
            options.driverName, options.layerName = "GPKG", name
            options.layerOptions = ["SPATIAL_INDEX=NO"]
            if draft.exists():
                options.actionOnExistingFile = actions.CreateOrOverwriteLayer
            layer.setCrs(crs if crs.isValid() else lasting_crs(UNDEFINED))
            error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
                layer, str(draft), layer.transformContext(), options
            )
            layer.setCrs(crs)
            if error != QgsVectorFileWriter.WriterError.NoError:
                raise unwritable(path, message)

        for name, layer in self._do(self._named):
            self._do(write, name, layer)

    def keep(self, path: Path) -> str:
        """Give the layout to the project, with its layers as `write_layers` left them in this
        file. They are switched off in the layer tree. Gives the layout's name, if there is a
        project."""
        return self._do(self._keep, path) if self._project else ""

    def _keep(self, path: Path) -> str:
        project, title = self.layout.project(), self._made[0][0]
        for name, layer in self._named():
            crs = layer.crs()
            layer.setDataSource(f"{path}|layername={name}", layer.name(), "ogr")
            layer.setCrs(crs)
        names = (f"{title} ({number})" if number > 1 else title for number in count(1))
        name = next(name for name in names if not project.layoutManager().layoutByName(name))
        group = project.layerTreeRoot().insertGroup(0, f"Figure: {name}")
        for page_title, own in self._made:
            parent = group.addGroup(page_title) if len(self._made) > 1 else group
            for layer in project.addMapLayers(own, False):
                parent.addLayer(layer)
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        self.layout.setName(name)
        self.layout.undoStack().blockCommands(False)
        project.layoutManager().addLayout(self.layout)
        self.layout, self._made = None, []
        return name
