"""A small table of figures to read and copy."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QWidget


def html_table(rows: Sequence[Sequence[str]], attributes: str = 'cellpadding="1"') -> str:
    """The first row is the heading, and the first column names the rows. All stays text."""
    lines = []
    for position, cells in enumerate(rows):
        tag = "td" if position else "th"
        line = "".join(
            f'<{tag} align="{"right" if column else "left"}">{html.escape(cell)}</{tag}>'
            for column, cell in enumerate(cells)
        )
        lines.append(f"<tr>{line}</tr>")
    return f'<table width="100%" cellspacing="0" {attributes}>{"".join(lines)}</table>'


class Figures(QLabel):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.setText(html_table(rows))
        self.setVisible(bool(rows))
