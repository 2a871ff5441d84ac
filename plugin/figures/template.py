"""A page from the user's own layout template."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemScaleBar,
    QgsMapLayer,
    QgsPathResolver,
    QgsPrintLayout,
    QgsReadWriteContext,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.messages import SillmarkError
from . import items
from .sheet import Sheet

_MOST_BYTES = 50_000_000


class Template:
    """Its map, legends and scale bars are filled in, and the labels whose ids a sheet knows."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("rb") as file:
                self._data = file.read(_MOST_BYTES)
        except OSError as error:
            raise SillmarkError(
                f"The template “{path}” cannot be read ({error.strerror}). Check its path."
            ) from None
        root = self._document().documentElement()
        if root.tagName() != "Layout":
            raise SillmarkError(
                f"“{path.name}” is not a layout template. Save one from QGIS's layout window, with"
                " Layout > Save as Template."
            )
        if not root.elementsByTagName("Extent").count():  # which every map item has
            raise SillmarkError(f"The template “{path.name}” has no map. Add one, and save it.")

    def _document(self) -> QDomDocument:
        """A new one each time, since QGIS changes it in loading."""
        document = QDomDocument()
        return document if document.setContent(self._data)[0] else QDomDocument()

    def add_page(
        self,
        layout: Any,
        sheet: Sheet,
        layers: Sequence[QgsMapLayer],
        listed: Sequence[QgsMapLayer],
    ) -> tuple[QgsLayoutItemMap, Any]:
        """Gives the map item, and the label of the notes if there is one."""
        added = self._load(layout)
        maps = [item for item in added if isinstance(item, QgsLayoutItemMap)]
        main = max(maps, key=lambda m: (m.id() == "map", m.rect().width() * m.rect().height()))
        items.show_map(main, layers, sheet.extent, sheet.crs)
        texts = {entry.key: entry.text for entry in sheet.entries}
        texts |= {"title": sheet.title, "notes": "\n".join(sheet.notes)}
        for item in added:
            if isinstance(item, QgsLayoutItemLabel) and item.id() in texts:
                item.setMode(QgsLayoutItemLabel.Mode.ModeFont)
                item.setText(items.literal(texts[item.id()]))
            elif isinstance(item, QgsLayoutItemLegend) and item.linkedMap() in (main, None):
                item.setLinkedMap(main)
                items.fill_legend(item, listed, max(item.rect().width(), 50))
            elif isinstance(item, QgsLayoutItemScaleBar) and item.linkedMap() in (main, None):
                items.fit_scale_bar(item, main, max(item.rect().width() - 12, 20))
        labels = (item for item in added if isinstance(item, QgsLayoutItemLabel))
        return main, next((label for label in labels if label.id() == "notes"), None)

    def _load(self, layout: Any) -> list[Any]:
        """The template's items, on new pages at the layout's end."""
        context, pages = QgsReadWriteContext(), layout.pageCollection()
        context.setPathResolver(QgsPathResolver(str(self._path)))
        if not (before := pages.pageCount()):
            return layout.loadFromTemplate(self._document(), context)[0]
        alone = QgsPrintLayout(layout.project())
        alone.loadFromTemplate(self._document(), context)
        for original in alone.pageCollection().pages():
            page = QgsLayoutItemPage(layout)
            page.setPageSize(original.pageSize())
            pages.addPage(page)
        added = layout.loadFromTemplate(self._document(), context, False)[0]
        down = pages.page(before).pos().y()
        for item in added:
            if not item.isGroupMember():
                item.attemptMoveBy(0, down)
        return added
