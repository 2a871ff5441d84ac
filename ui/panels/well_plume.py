"""The part of the Wells step for plume stability."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from ...core.messages import Note
from ...core.samples.dates import date_text
from ..text import rough, tr
from ..widgets.buttons import button, plain_label, row
from ..widgets.figures import Figures
from .panel import Panel
from .well_trends import Part, short_table


class PlumePart(Part):
    title, page, steps = "Plume", "plume", ("simulated_plume", "plume")
    extras = ("well_ranking",)

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self.summary = plain_label(tr("From the straight line through each realisation's rounds."))
        self.figures = Figures()
        self.add_plume = button(
            tr("Add the plume's figures"),
            tr("Add each round's area, mass and centre, and the ranked wells, to the map."),
            partial(self.session.host.run, "plume", ["OUTPUT", "WELLS"]),
        )
        self.column.addWidget(self.summary)
        self.column.addWidget(self.figures)
        self.column.addLayout(row(self.add_plume, None))
        self.ranking = short_table(
            {
                tr("Well"): tr("The wells that the map needs most come first."),
                tr("Loss without it (m²)"): tr(
                    "The change in the probability of exceeding, summed over the site."
                ),
                "": "",
            }
        )
        self.groups = [
            panel.group(tr("Dissolved mass"), panel.form("porosity", "thickness")),
            panel.group(tr("What each well is worth"), self.ranking),
            panel.group(tr("Simulation"), panel.form("realizations", "seed", "compact_plume")),
        ]

    def notes(self) -> Iterable[Note]:
        yield from super().notes()
        yield from self.session.problems(*self.extras)

    def refresh(self) -> None:
        session, plume = self.session, self.session.value("plume")
        wanted = tr("Type the threshold that outlines the plume.")
        lacking = session.state.output.threshold is None
        self.summary.setText(plume.summary if plume else wanted * lacking)
        self.add_plume.setEnabled(plume is not None)
        self.panel.suggest("thickness", tr("each metre"))
        rows = []
        if plume and session.site:
            at = int(abs(plume.days - session.site.day).argmin())
            rows = [
                [date_text(plume.days[at]), "P5", "P50", "P95"],
                [tr("Area (m²)"), *map(rough, plume.areas[:, at])],
                [tr("Mass ({})").format(plume.mass_unit), *map(rough, plume.masses[:, at])],
            ]
        self.figures.show_rows(rows)
        ranking = session.value("well_ranking")
        ranked = zip(ranking.names, ranking.losses) if ranking else ()
        self.ranking.show_rows([(name, rough(round(loss)), "") for name, loss in ranked])
