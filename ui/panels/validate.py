"""The Validate step: how well samples that are left out are estimated."""

from __future__ import annotations

from collections.abc import Iterable

from ...core.kriging.verdict import verdict
from ...core.messages import Note
from ...core.workflow.steps.validation import MOST_SCORED
from ..tables import score_rows
from ..text import tr
from ..widgets.buttons import button, row
from ..widgets.controls import tip
from ..widgets.figures import Figures
from .panel import Panel


class ValidatePanel(Panel):
    title = "Validate"
    page = "validation"
    steps = ("benefit",)

    def build(self) -> None:
        self.figures = self.add(Figures())
        self.figures.setToolTip(
            tip(
                tr(
                    "RMSE is the typical error. A mean residual above zero means that estimates are"
                    " too low. CRPS also judges the stated uncertainty, and lower is better. The"
                    " 90 % intervals should cover about 90 %, and z-scores have a deviation near 1."
                )
            )
        )
        self.add(self.note_list)
        self.add(self.form("withhold", "block_size", "test", "test_field"))
        self.residuals = button(
            tr("Add residuals to the map"),
            tr("A point layer with each sample's error, to see where the map is least right."),
            lambda: self.session.host.run("validate", ["OUTPUT"]),
        )
        self.add(row(self.residuals, None))

    def notes(self) -> Iterable[Note]:
        session = self.session
        yield from session.problems("test_samples", "trial", "score", "benefit")
        yield from session.value("benefit") or ()
        if session.state.validation.test and (test := session.value("test_samples")):
            yield from (note for note in test.notes if note.warning)
        if (score := session.value("score")) and session.samples and not session.needs_fit:
            yield from verdict(score) + score.notes
            if not session.state.validation.test and len(session.samples) > MOST_SCORED:
                text = tr("These figures are for {} samples drawn at random.").format(
                    f"{MOST_SCORED:,}"
                )
                yield Note("subset", text, warning=False)

    def show_results(self) -> None:
        settings, score = self.session.state.validation, self.session.shown("score")
        self.controls["withhold"].widget.setEnabled(not settings.test)
        self.reveal(settings.withhold == "blocks" and not settings.test, "block_size")
        self.reveal(bool(settings.test), "test_field")
        self.residuals.setEnabled(score is not None)
        self.figures.show_rows(score_rows(score) if score else [])
