"""HTML built from plain text, so that whatever a user's fields and labels hold stays text."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from string import Template

from qgis.PyQt.QtGui import QImage

from ...ui.text import tr
from ...ui.widgets.figures import html_table
from ..about import ROOT
from .figure import Figure, image_html
from .pages import as_pdf

_TEXT_WIDTH = 680


class Document:
    def __init__(self, title: str) -> None:
        self.title = title
        self._parts: list[str] = []
        self._figure_count = 0

    def heading(self, text: str, level: int = 2, new_page: bool = False) -> None:
        style = ' style="page-break-before: always"' if new_page else ""
        self._parts.append(f"<h{level}{style}>{html.escape(text)}</h{level}>")

    def paragraph(self, text: str, kind: str = "") -> None:
        """`kind` is a class of the template: `caption` or `code`."""
        self._parts.append(f'<p class="{kind}">{html.escape(text)}</p>')

    def items(self, texts: Iterable[str]) -> None:
        if items := "".join(f"<li>{html.escape(text)}</li>" for text in dict.fromkeys(texts)):
            self._parts.append(f"<ul>{items}</ul>")

    def table(self, rows: Sequence[Sequence[str]], small: bool = False) -> None:
        """In print, its heading is repeated on each page."""
        table = html_table(rows, 'class="small"' if small else 'class="figures"')
        self._parts.append(
            table.replace("<tr>", "<thead><tr>", 1).replace("</tr>", "</tr></thead>", 1)
        )

    def figures(self, figures: Sequence[Figure], caption: str) -> None:
        images = " ".join(figure.as_html(html.escape(caption)) for figure in figures)
        self._illustrate(images, caption)

    def picture(self, image: QImage, caption: str) -> None:
        """At the full width of the text."""
        self._illustrate(image_html(image, _TEXT_WIDTH, html.escape(caption)), caption)

    def _illustrate(self, images: str, caption: str) -> None:
        self._figure_count += 1
        self._parts.append(f"<p>{images}</p>")
        self.paragraph(tr("Figure {}. {}").format(self._figure_count, caption), "caption")

    def as_html(self) -> str:
        template = Template((ROOT / "resources" / "report.html").read_text(encoding="utf-8"))
        return template.substitute(title=html.escape(self.title), body="\n".join(self._parts))

    def as_pdf(self) -> bytes:
        return as_pdf(self.as_html().replace("margin: 24px auto;", ""), self.title)
