"""Sillmark's own page: the map, with its legend, notes and title block beside it or beneath it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsLayoutItemMap, QgsLayoutItemPage, QgsLayoutSize, QgsMapLayer
from qgis.PyQt.QtCore import QRectF, Qt

from ...core.messages import SillmarkError
from ...ui.text import tr
from ..crs import metres_per_unit
from . import items
from .sheet import Sheet

PAPERS = {"A4": (210.0, 297.0), "A3": (297.0, 420.0), "Letter": (215.9, 279.4)}
INSET = "inset"
"""In place of a paper: as wide as a report's text, with no margin, and no taller than it needs."""
_INSET_SIZE = (178.0, 236.0)
_PAPER_MARGIN, _COORDINATES, _GAP = 10.0, 4.0, 3.0
_CAPTIONS, _SCALE_HEIGHT = 18.0, 15.0
_TITLE, _TEXT, _NOTES = 10.0, 7.0, 6.0


class Page:
    """Adds one page to a layout. The panel is measured first, and the map takes the rest."""

    def __init__(self, layout: Any, sheet: Sheet, listed: Sequence[QgsMapLayer]) -> None:
        self.layout, self.sheet, self._listed = layout, sheet, listed
        self._number = layout.pageCollection().pageCount()
        self._legend = items.legend(layout)
        self._entries = [entry for entry in sheet.entries if entry.text]
        self._notes = "\n".join(sheet.notes)

    def scale_on(self, paper: str, orientation: str) -> float:
        """The map units to a millimetre that it would have."""
        size = self._plan(paper, orientation)["map"].size()
        return items.round_scale(self.sheet.extent, size, self.sheet.crs)

    def _plan(self, paper: str, orientation: str) -> dict[str, QRectF]:
        """The box of each part. An orientation in which the panel does not fit is passed over."""
        margin = 0.5 if paper == INSET else _PAPER_MARGIN
        short, long = PAPERS.get(paper, _INSET_SIZE)
        plans = {"portrait": self._beneath(QRectF(0, 0, short, long), margin, paper == INSET)}
        if paper != INSET and orientation != "portrait":
            plans["landscape"] = self._beside(QRectF(0, 0, long, short), margin)
        if not (fitting := {name: boxes for name, boxes in plans.items() if boxes}):
            raise SillmarkError(
                "The title block leaves no room for the map. Shorten it, or use larger paper."
            )
        return fitting.get(orientation) or min(
            fitting.values(),
            key=lambda own: items.needed_scale(self.sheet.extent, own["map"].size()),
        )

    def arrange(
        self, layers: Sequence[QgsMapLayer], paper: str, orientation: str
    ) -> tuple[QgsLayoutItemMap, Any]:
        """Gives the map item, and the label of the notes."""
        boxes, page = self._plan(paper, orientation), QgsLayoutItemPage(self.layout)
        page.setPageSize(QgsLayoutSize(boxes["page"].width(), boxes["page"].height()))
        self.layout.pageCollection().addPage(page)
        key = f"map {self._number + 1}" if self._number else "map"
        item = items.framed(self._place(QgsLayoutItemMap(self.layout), boxes["map"], key), 0.3)
        items.add_grid(item)
        items.show_map(item, layers, self.sheet.extent, self.sheet.crs, paper != INSET)
        items.fill_legend(self._legend, self._listed, boxes["legend"].width())
        self._place(self._legend, boxes["legend"], "legend").setLinkedMap(item)
        self._scale(item, boxes["scale"], paper)
        self._title_block(boxes["block"])
        return item, self._text(self._notes, boxes["notes"], _NOTES, "notes")

    def _scale(self, item: QgsLayoutItemMap, box: QRectF, paper: str) -> None:
        """The north arrow, the scale bar and the ratio."""
        left, top, width = box.left(), box.top(), box.width() - 13
        self._place(items.north_arrow(item), QRectF(left + 2, top + 4.2, 7, 9), "north")
        letter = self._text(tr("N"), QRectF(left + 2, top, 7, 5.5), 8, "north letter", True)
        letter.setHAlign(Qt.AlignmentFlag.AlignHCenter)
        bar = self._place(items.scale_bar(item), QRectF(left + 12, top, width, 7), "scale bar")
        items.fit_scale_bar(bar, item, width - 11)
        # A report's picture is seen at any size, so only its bar is true.
        if paper != INSET and metres_per_unit(self.sheet.crs):
            ratio = "1:[%format_number(map_get(item_variables('{}'), 'map_scale'), 0)%]"
            text = self._text("", QRectF(left + 12, top + 8, width, 5.5), _TEXT, "scale")
            text.setText(tr("Scale {} at {}").format(ratio.format(item.id()), paper))

    def _beside(self, page: QRectF, margin: float) -> dict[str, QRectF] | None:
        inner = page.adjusted(margin, margin + _COORDINATES, -margin, -margin)
        width = 68.0 if page.width() < 350 else 82.0
        left, bottom, boxes = inner.right() - width, inner.bottom(), {"page": page}
        for name, height in (
            ("block", self._block_height(width)),
            ("scale", _SCALE_HEIGHT + 1),
            ("notes", self._notes_height(width)),
        ):
            bottom -= height
            boxes[name] = QRectF(left, bottom, width, height)
        boxes["legend"] = QRectF(left, inner.top(), width, self._legend_height(width))
        boxes["map"] = inner.adjusted(_COORDINATES, 0, -width - _GAP, 0)
        return boxes if boxes["legend"].bottom() <= bottom else None

    def _beneath(self, page: QRectF, margin: float, shrink: bool) -> dict[str, QRectF] | None:
        inner = page.adjusted(margin + _COORDINATES, margin + _COORDINATES, -margin, -margin)
        legend, middle, block = (share * (inner.width() - 2 * _GAP) for share in (0.29, 0.32, 0.39))
        heights = self._legend_height(legend), self._notes_height(middle), self._block_height(block)
        panel = max(heights[0], heights[1] + _SCALE_HEIGHT, heights[2])
        height, extent = inner.height() - panel - _GAP, self.sheet.extent
        if height < inner.height() / 4:
            return None
        if shrink:
            height = min(height, max(inner.width() * extent.height() / extent.width(), 60))
        top, second = inner.top() + height + _GAP, inner.left() + legend + _GAP
        return {
            "page": QRectF(0, 0, page.width(), top + panel + margin),
            "map": QRectF(inner.left(), inner.top(), inner.width(), height),
            "legend": QRectF(inner.left(), top, legend, heights[0]),
            "scale": QRectF(second, top, middle, _SCALE_HEIGHT),
            "notes": QRectF(second, top + _SCALE_HEIGHT, middle, heights[1]),
            "block": QRectF(inner.right() - block, top, block, heights[2]),
        }

    def _legend_height(self, width: float) -> float:
        return items.fill_legend(self._legend, self._listed, width)

    def _notes_height(self, width: float) -> float:
        """With room for a word on labels that are left out, which is known only later."""
        return items.text_height(
            f"{self._notes}\n{left_out_text(999)}\n{no_names_text()}", width, _NOTES
        )

    def _row_heights(self, width: float) -> list[float]:
        return [items.text_height(self.sheet.title, width, _TITLE, True) + 1] + [
            max(
                items.text_height(entry.caption, _CAPTIONS, _NOTES),
                items.text_height(entry.text, width - _CAPTIONS, _TEXT),
            )
            for entry in self._entries
        ]

    def _block_height(self, width: float) -> float:
        return sum(self._row_heights(width))

    def _title_block(self, box: QRectF) -> None:
        first, *heights = self._row_heights(box.width())
        row = QRectF(box.left(), box.top(), box.width(), first)
        cells = [self._text(self.sheet.title, row, _TITLE, "title", True)]
        for (key, caption, text), height in zip(self._entries, heights):
            row = QRectF(box.left(), row.bottom(), box.width(), height)
            left = QRectF(row.left(), row.top(), _CAPTIONS, height)
            cells.append(self._text(caption, left, _NOTES, f"{key} caption"))
            cells.append(self._text(text, row.adjusted(_CAPTIONS, 0, 0, 0), _TEXT, key))
        for cell in cells:
            items.framed(cell).setVAlign(Qt.AlignmentFlag.AlignVCenter)

    def _text(self, text: str, box: QRectF, size: float, key: str, bold: bool = False) -> Any:
        return self._place(items.label(self.layout, text, box.width(), size, bold), box, key)

    def _place(self, item: Any, box: QRectF, key: str) -> Any:
        return items.place(item, box, self._number, key)


def left_out_text(count: int) -> str:
    return tr("Results with no room for a label: {:,}.").format(count)


def no_names_text() -> str:
    return tr("There is no room for the samples' names.")


def add_note(label: Any, text: str) -> None:
    label.setText(f"{label.text()}\n{items.wrapped(text, label.rect().width() - 2.5, _NOTES)}")
