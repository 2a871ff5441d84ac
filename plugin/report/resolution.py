"""The report's section on what the sampling can resolve."""

from __future__ import annotations

from ...ui.tables import interval_rows, intervals_hint
from ...ui.text import tr
from .document import Document
from .findings import Findings


def write_resolution(page: Document, found: Findings) -> None:
    if (examined := found["examined_briefly"]) is None:
        return
    page.heading(tr("What the sampling can resolve"))
    page.paragraph(" ".join(examined.summary))
    page.table(interval_rows(examined.diagnosis))
    page.paragraph(intervals_hint(), "caption")
    intervals = examined.diagnosis.intervals
    unresolved = (i.text for i in intervals if not i.resolved or i.name == "nugget")
    page.items([*unresolved, *(note.text for note in examined.notes if note.warning)])
