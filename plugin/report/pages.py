"""The report's HTML as the pages of a PDF."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import (
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)

from ..style.labels import print_font

_PAGE_WIDTH, _FOOTER = 690, 26
_SHORT_TABLE, _FIRST_ROWS = 16, 5
_IMAGE = "\N{OBJECT REPLACEMENT CHARACTER}"


def as_pdf(html: str, title: str) -> bytes:
    """A4 pages, laid out in the HTML's own pixels and then scaled to the paper."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(16, 15, 16, 12), QPageLayout.Unit.Millimeter)
    scale = writer.width() / _PAGE_WIDTH
    height = writer.height() / scale - _FOOTER
    text = QTextDocument()
    text.setHtml(html)
    text.setPageSize(QSizeF(_PAGE_WIDTH, height))
    _keep_together(text, height)
    painter, font = QPainter(writer), print_font(8)
    font.setPixelSize(10)
    painter.scale(scale, scale)
    for page in range(pages := text.pageCount()):
        if page:
            writer.newPage()
        painter.save()
        painter.translate(0, -page * height)
        text.drawContents(painter, QRectF(0, page * height, _PAGE_WIDTH, height))
        painter.restore()
        painter.setFont(font)
        footer = QRectF(0, height + 10, _PAGE_WIDTH, _FOOTER - 10)
        painter.drawText(footer, Qt.AlignmentFlag.AlignHCenter, f"{title} · {page + 1} / {pages}")
    painter.end()
    return bytes(buffer.data())


def _keep_together(text: QTextDocument, height: float) -> None:
    """Qt would part a heading from its text, a picture from its caption, or a short table."""
    parts, start = list(_parts(text)), 0
    for at, part in enumerate(parts):
        is_text = isinstance(part, QTextBlock)
        if is_text and (part.blockFormat().headingLevel() or _IMAGE in part.text()):
            continue
        first, start = parts[start], at + 1
        if _edges(text, first)[0] // height == _edges(text, part)[1] // height:
            continue
        look = first.blockFormat() if isinstance(first, QTextBlock) else first.format()
        look.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
        if isinstance(first, QTextBlock):
            QTextCursor(first).setBlockFormat(look)
        else:
            first.setFormat(look)


def _parts(text: QTextDocument) -> Iterator[QTextBlock | QTextTable]:
    place = text.rootFrame().begin()
    while not place.atEnd():
        if (table := place.currentFrame()) is not None:
            yield table
        elif place.currentBlock().text():
            yield place.currentBlock()
        place += 1


def _edges(text: QTextDocument, part: QTextBlock | QTextTable) -> tuple[float, float]:
    """The middle of its first line and of its last, or in a long table of one of the first rows."""
    text.pageCount()  # Qt lays text out lazily
    first = last = part
    if isinstance(part, QTextTable):
        row = part.rows() - 1 if part.rows() <= _SHORT_TABLE else _FIRST_ROWS
        first, last = (part.cellAt(own, 0).firstCursorPosition().block() for own in (0, row))

    def middle(block: QTextBlock, line: int) -> float:
        top, lines = text.documentLayout().blockBoundingRect(block).top(), block.layout()
        return top + lines.lineAt(line % lines.lineCount()).rect().center().y()

    return middle(first, 0), middle(last, -1)
