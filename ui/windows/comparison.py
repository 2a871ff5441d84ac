"""Many models in one table. A click adopts one."""

from __future__ import annotations

import json

from ..tables import comparison_rows
from ..text import tr
from ..widgets.buttons import plain_label
from ..widgets.row_table import RowTable
from .window import Window


class ComparisonWindow(Window):
    title = "Compare models"
    steps = ("comparison",)
    size_in_lines = (56, 27)

    def build(self) -> None:
        self.message = plain_label()
        self.table = RowTable(
            {
                tr("Structures"): tr("Each model has a nugget too, and is fitted by REML."),
                tr("RMSE"): tr("The typical error when one sample is left out. Lower is better."),
                tr("CRPS"): tr(
                    "Judges the estimate and its uncertainty together. Lower is better."
                ),
                tr("90 % coverage"): tr(
                    "The share of samples in their 90 % interval: 90 % is right."
                ),
                tr("Criterion"): tr(
                    "Hannan and Quinn's information criterion, less the lowest. It weighs fit"
                    " against complexity, and differences under 2 mean little."
                ),
                tr("Model"): tr("The fitted model, rounded."),
            }
        )
        self.table.chosen.connect(self._adopt)
        self.column.addWidget(self.message)
        self.column.addWidget(self.table)

    def _adopt(self, index: int) -> None:
        if rows := self.session.value("comparison"):
            reason = tr("Chosen from the comparison of models, where REML fitted it.")
            record = json.dumps({"method": "reml", "reason": reason})
            self.session.adopt_model(rows[index].model, locked=(), reason=reason, record=record)

    def refresh(self) -> None:
        session = self.session
        rows = session.value("comparison") or ()
        models, criteria = [row.model for row in rows], [row.criterion for row in rows]
        self.table.show_rows(
            comparison_rows(rows)[1:],
            models.index(session.model) if session.model in models else -1,
            criteria.index(min(criteria)) if rows else -1,
        )
        if rows:
            text = tr(
                "Click a row to use that model. The best supported by the {:,} samples is in bold."
            )
            self.message.setText(text.format(rows[0].sample_count))
        else:
            self.message.setText(self.waiting_text("comparison"))
