"""The report's section on what the sampling can resolve."""

from __future__ import annotations

from ...core.messages import Note, SillmarkError
from ...core.model.model import Model
from ...core.progress import Progress
from ...ui.host import Site
from ...ui.sampling import Examined, examine, interval_rows, intervals_hint
from ...ui.text import tr
from ..processing.run import Run
from .document import Document
from .findings import Findings


def examined_if_possible(run: Run, site: Site, model: Model, progress: Progress) -> Examined | None:
    """The rest of a report stands without it."""
    if site.samples.dimension == 3:
        return None
    try:
        return examine(site, model, run.state.nugget, progress)
    except SillmarkError as error:
        run.note([Note("not-examined", f"The sampling could not be judged. {error}")])
        return None


def write_resolution(page: Document, found: Findings) -> None:
    if (examined := found.examined) is None:
        return
    page.heading(tr("What the sampling can resolve"))
    page.paragraph(" ".join(examined.summary))
    page.table(interval_rows(examined.diagnosis))
    page.paragraph(intervals_hint(), "caption")
    intervals = examined.diagnosis.intervals
    doubts = (i.text for i in intervals if not i.resolved or i.name == "nugget")
    page.items([*doubts, *(note.text for note in examined.notes if note.warning)])
