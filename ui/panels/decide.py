"""The Decide step: where the threshold is exceeded, over how much area, and how sure that is."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from ...core.decisions.zones import ZONE_NAMES
from ...core.messages import Note
from ..preview import Preview, probability_preview, with_plan
from ..tables import amount_rows, size_text
from ..text import rough, tr
from ..widgets.buttons import button, plain_label, row, with_menu
from ..widgets.figures import Figures
from ..windows.rules import RulesWindow
from .panel import Panel
from .sampling import PlanGroup


class DecidePanel(Panel):
    title = "Decide"
    page = "decision"
    steps = ("simulated", "decision")

    def build(self) -> None:
        session, run = self.session, self.session.host.run
        self.add(self.form("threshold", "confidence"))
        self.figures = self.add(Figures())
        self.zones = self.add(plain_label(tr("The areas of the three zones, at this confidence.")))
        self.add_zones = button(
            tr("Add zones"),
            tr("Add the zones as polygons, and the probability as a raster, to the map."),
            self._add_zones,
        )
        self.report = button(
            tr("Report"),
            tr("Write the data, the model, the checks and these figures as HTML and as PDF."),
            partial(run, "report", ["OUTPUT", "PDF"]),
        )
        self.more = with_menu(
            button(tr("More"), tr("Other outputs and checks."), lambda: None),
            {
                tr("Compare the rules for non-detects…"): lambda: RulesWindow.open(session, self),
                tr("Add the realisations to the map"): self._add_realizations,
            },
        )
        self.add(row(self.add_zones, self.report, self.more))
        self.add(self.note_list)
        self.plan = PlanGroup(self)
        self.group(
            tr("Volume, mass and cost"),
            self.form("thickness", "density", "unit_cost", "cost_basis"),
        )
        self.test_units = button(
            tr("Test the units"),
            tr(
                "Add a layer with each unit's mean, its upper confidence limit (UCL) and its"
                " probability of exceeding."
            ),
            partial(run, "decisionunits", ["OUTPUT"]),
        )
        self.units = self.group(
            tr("Decision units"), self.form("units", "unit_name_field"), row(self.test_units, None)
        )
        settings = (
            "realizations",
            "seed",
            "simulation_method",
            "model_uncertainty",
            "probability_method",
        )
        self.group(tr("Simulation"), self.form(*settings))

    def _add_zones(self) -> None:
        bounds = ["MEDIAN", "LOWER", "UPPER"] if self.session.state.output.bounds else []
        depth = ["DIG_DEPTH"] * self.session.three_d
        self.session.host.run("decide", ["ZONES", "PROBABILITY", *bounds, *depth])

    def _add_realizations(self) -> None:
        others = ["SECONDARY_OUTPUT"] * bool(self.session.state.secondaries.secondary_fields)
        self.session.host.run("simulate", ["OUTPUT", *others])

    def notes(self) -> Iterable[Note]:
        session = self.session
        yield from session.problems(
            "region", "area", "simulated_area", "confidence_level", "indicator_map", *self.steps
        )
        if decision := session.value("decision"):
            yield from decision.notes

    def preview(self) -> Preview | None:
        decision, plan = self.session.shown("decision"), self.session.value("sample_plan")
        preview = probability_preview(decision) if decision else super().preview()
        return with_plan(preview, plan) if preview and plan else preview

    def show_results(self) -> None:
        session = self.session
        decision = session.shown("decision")
        self.reveal(not session.three_d, "thickness")
        self.units.setVisible(not session.three_d)
        self.add_zones.setEnabled(decision is not None)
        for widget in (self.report, self.more):
            widget.setEnabled(session.model is not None)
        self.test_units.setEnabled(bool(session.model and session.state.decision.units))
        rows = amount_rows(decision) if decision else []
        if decision and (mass := decision.amounts.contaminant):
            rows.append([tr("Contaminant (kg)"), *map(rough, mass.percentiles)])
        self.figures.show_rows(rows)
        self.zones.setVisible(decision is not None)
        if decision:
            parts = [
                f"{tr(ZONE_NAMES[z])} {size_text(decision, a)}"
                for z, a in decision.zone_sizes.items()
            ]
            text = tr("Zones: {}.").format(", ".join(parts))
            if dig := decision.excavation:
                sizes = (size_text(decision, size) for size in (dig.dug, dig.cover))
                text += " " + tr("To dig: {}, of which {} is clean cover.").format(*sizes)
            self.zones.setText(text)
