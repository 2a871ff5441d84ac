"""How the area above the threshold depends on the rule for non-detects."""

from __future__ import annotations

from ...core.samples.collect import NON_DETECT_RULES
from ..tables import rule_rows
from ..text import tr
from ..widgets.buttons import plain_label
from ..widgets.row_table import RowTable
from .window import Window


class RulesWindow(Window):
    title = "Rules for non-detects"
    steps = ("rule_areas",)
    size_in_lines = (50, 12)

    def build(self) -> None:
        self.message = plain_label()
        self.table = RowTable(
            {
                tr("Non-detects as"): tr("Each rule gets an automatic fit of its own."),
                "P5": tr("The area is larger than this 19 times in 20."),
                "P50": tr("The area is as likely to be larger as smaller."),
                "P95": tr("The area is smaller than this 19 times in 20."),
                tr("Model"): tr("The model that was fitted under this rule."),
            }
        )
        self.table.chosen.connect(lambda at: self.session.set(non_detects=NON_DETECT_RULES[at]))
        self.column.addWidget(self.message)
        self.column.addWidget(self.table)

    def refresh(self) -> None:
        session = self.session
        results, site = session.value("rule_areas") or (), session.value("site")
        self.table.show_rows(
            rule_rows(results), NON_DETECT_RULES.index(session.state.data.non_detects)
        )
        if results:
            text = tr("The {} above {:g}, in {}. Click a row to use that rule.")
            words = tr(site.measure), session.state.output.threshold, site.measure_unit
            self.message.setText(text.format(*words))
        elif site and session.state.output.threshold is None:
            self.message.setText(tr("Type a threshold in the Decide step first."))
        else:
            self.message.setText(self.waiting_text("rule_areas"))
