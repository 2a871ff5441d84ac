"""The Categories step, which takes the place of those for results: the method and its rule."""

from __future__ import annotations

from collections.abc import Iterable

from ...core.limits import MAX_CATEGORIES
from ...core.messages import Note
from ...core.workflow.steps.categories import RULES_OFFERED, model_lines
from ..session import Session
from ..text import percent, tr
from ..widgets.buttons import plain_label
from ..widgets.rule_picker import RulePicker
from .panel import Panel

_FOR_SIMULATION = ("realizations", "seed", "category_preview")
_AT_ONE_PLACE = ("outvoted", "conflicts")


def category_outputs(session: Session) -> list[str]:
    """The rasters that the method gives."""
    return ["OUTPUT", "PROBABILITY", *["REALIZATIONS_OUTPUT"] * session.state.categories.simulated]


def may_be_codes(session: Session) -> bool:
    """Whether it is worth asking what the field holds. A measured variable never gets asked."""
    samples = session.samples
    if session.state.categories.field_holds != "auto" or session.categorical:
        return True
    if samples is None or samples.censored.any():
        return False
    values = set(samples.values[:: 1 + len(samples) // 500].tolist())
    return len(values) <= min(MAX_CATEGORIES, len(samples) / 2) and not any(v % 1 for v in values)


def category_rows(session: Session) -> list[tuple[str, ...]]:
    """The table of the Data step."""
    if (indicators := session.value("indicators")) is None:
        return []
    labels, counts = indicators.variograms.labels, indicators.variograms.counts
    rows = [
        (label, f"{count:,}", percent(count / sum(counts)), percent(share))
        for label, count, share in zip(labels, counts, indicators.categories.proportions)
    ]
    return [(tr("Category"), tr("Samples"), tr("Share"), tr("Declustered")), *rows]


class CategoriesPanel(Panel):
    title = "Categories"
    page = "indicators"

    @classmethod
    def applies(cls, session: Session) -> bool:
        return session.categorical

    def build(self) -> None:
        self.add(self.form("category_method", "category_preview", "realizations", "seed"))
        self.picker = self.add(RulePicker(RULES_OFFERED))
        self.picker.picked.connect(lambda text: self.session.set(contact_rule=text))
        self.add(self.note_list)
        self.add(self.form("z_field"))
        self.models = plain_label(tr("The fitted models. Ranges are practical ranges."))
        self.group(
            tr("Models and proportions"),
            self.models,
            self.form("contact_rule"),
            self.form("proportions"),
        )

    def _disagreements(self) -> list[Note]:
        """Of rows at one place, which in 2-D usually means boreholes without their depths."""
        site = self.session.site
        return [n for n in site.samples.notes if n.topic in _AT_ONE_PLACE] if site else []

    def notes(self) -> Iterable[Note]:
        session = self.session
        yield from session.problems(
            "indicators", "contact_rules", "given_rule", "latent", "categories_preview"
        )
        yield from self._disagreements()
        for step in ("indicators", "latent"):
            yield from getattr(session.value(step), "notes", ())

    def show_results(self) -> None:
        session = self.session
        settings, fit, latent = (
            session.state.categories,
            session.value("category_fit"),
            session.value("latent"),
        )
        self.reveal(settings.simulated, *_FOR_SIMULATION)
        self.reveal(settings.ruled, "contact_rule")
        self.reveal(bool(self._disagreements()) and not session.three_d, "z_field")
        self.picker.setVisible(settings.ruled)
        self.picker.show_rules(latent and latent.choice, session.value("contact_rules") or ())
        self.suggest("contact_rule", str(latent.choice.rule) if latent else "")
        self.models.setText("\n".join(model_lines(fit)) if fit else "")
