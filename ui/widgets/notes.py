"""A list of notes: each a plain sentence, with a link to its features where it has some."""

from __future__ import annotations

import html
from collections.abc import Iterable

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QWidget

from ...core.messages import Note
from ..text import tr


class NoteList(QLabel):
    """`followed` gives the ids behind a link. Warnings come first."""

    followed = pyqtSignal(object)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.notes: list[Note] = []
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.linkActivated.connect(lambda link: self.followed.emit(self.notes[int(link)].ids))
        self.hide()

    def show_notes(self, notes: Iterable[Note]) -> None:
        self.notes = sorted(
            {note.text: note for note in notes}.values(), key=lambda n: not n.warning
        )
        rows = []
        for index, note in enumerate(self.notes):
            mark = '<b style="color:#d55e00">⚠</b>' if note.warning else "•"
            link = f' <a href="{index}">{tr("Select")}</a>' if note.ids else ""
            text = html.escape(note.text)
            rows.append(f'<tr><td align="center">{mark}&nbsp;</td><td>{text}{link}</td></tr>')
        self.setText(f'<table cellspacing="0">{"".join(rows)}</table>')
        self.setVisible(bool(rows))
