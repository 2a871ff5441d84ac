"""HTML built from plain text, so that whatever a user's fields and labels hold stays text."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from string import Template

from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QFont, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from ...ui.widgets.figures import html_table
from ..about import ROOT
from .figure import Figure

_PAGE_WIDTH, _FOOTER = 690, 26


class Document:
    def __init__(self, title: str) -> None:
        self.title = title
        self._parts: list[str] = []

    def heading(self, text: str, level: int = 2, new_page: bool = False) -> None:
        style = ' style="page-break-before: always"' if new_page else ""
        self._parts.append(f"<h{level}{style}>{html.escape(text)}</h{level}>")

    def paragraph(self, text: str, kind: str = "") -> None:
        """`kind` is a class of the template: `caption` or `code`."""
        self._parts.append(f'<p class="{kind}">{html.escape(text)}</p>')

    def items(self, texts: Iterable[str]) -> None:
        if items := "".join(f"<li>{html.escape(text)}</li>" for text in dict.fromkeys(texts)):
            self._parts.append(f"<ul>{items}</ul>")

    def table(self, rows: Sequence[Sequence[str]]) -> None:
        self._parts.append(html_table(rows, 'class="figures"'))

    def figures(self, figures: Sequence[Figure], caption: str) -> None:
        images = " ".join(figure.as_html(html.escape(caption)) for figure in figures)
        self._parts.append(f"<p>{images}</p>")
        self.paragraph(caption, "caption")

    def as_html(self) -> str:
        template = Template((ROOT / "resources" / "report.html").read_text(encoding="utf-8"))
        return template.substitute(title=html.escape(self.title), body="\n".join(self._parts))

    def as_pdf(self) -> bytes:
        """A4 pages, laid out in the HTML's own pixels and then scaled to the paper."""
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setTitle(self.title)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF(16, 15, 16, 12), QPageLayout.Unit.Millimeter)
        scale = writer.width() / _PAGE_WIDTH
        height = writer.height() / scale - _FOOTER
        text = QTextDocument()
        text.setHtml(self.as_html().replace("margin: 24px auto;", ""))
        text.setPageSize(QSizeF(_PAGE_WIDTH, height))
        painter, font = QPainter(writer), QFont()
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
            painter.drawText(
                footer, Qt.AlignmentFlag.AlignHCenter, f"{self.title} · {page + 1} / {pages}"
            )
        painter.end()
        return bytes(buffer.data())
