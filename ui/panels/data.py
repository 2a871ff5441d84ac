"""The Data step: what was read, on which scale, and by which rules."""

from __future__ import annotations

from collections.abc import Iterable

from ...core.messages import Note
from ...core.samples.collect import account
from ...core.workflow.settings.depth import DepthSettings
from ...core.workflow.settings.secondaries import SecondarySettings
from ..session import Session
from ..tables import distribution_rows
from ..text import tr
from ..widgets.buttons import button, plain_label, row
from ..widgets.figures import Figures
from .categories import category_rows, may_be_codes
from .panel import Panel

_NO_INTERVAL = {"interval_top": None, "interval_bottom": None}
_DEPTHS = [name for name in DepthSettings.options() if name not in ("depth_view", *_NO_INTERVAL)]


class DataPanel(Panel):
    title = "Data"
    page = "histogram"

    @classmethod
    def applies(cls, session: Session) -> bool:
        return True

    def build(self) -> None:
        session, self._field = self.session, ""
        self.account = self.add(plain_label())
        self.add(self.form("depth_view", depth_view=self._choose_view))
        self.add(self.form(*_NO_INTERVAL))
        self.add(self.note_list)
        self.add(
            self.form(
                "transform",
                "trend",
                "non_detects",
                "duplicates",
                "unit",
                "selected_only",
            )
        )
        self.add(self.form("field_holds"))
        self.figures = self.add(Figures())
        self.companions = self.group(
            tr("Qualifiers, limits and units"),
            self.form(
                "qualifier_field",
                "limit_field",
                "unit_field",
                "limit_unit_field",
                "decimal",
                "zeros",
                "free_product",
                "negatives_are_limits",
            ),
        )
        self.depths = self.group(
            tr("Depth and boreholes"), self.form(*_DEPTHS, "terrain", z_field=self._choose_depths)
        )
        dates = self.form(
            "time_field",
            "aquifer_field",
            "aquifer",
            time_field=self._choose_dates,
            aquifer_field=lambda name: session.set(aquifer_field=name, aquifer=""),
        )
        self.dates = self.group(tr("Dates and aquifers"), dates)
        self.others = self.group(
            tr("Other variables"),
            self.form(
                *SecondarySettings.options(),
                secondary=lambda layer: session.set(secondary=layer, secondary_fields=()),
            ),
        )
        leave_out = button(
            tr("Leave out the selection"),
            tr("Leave out the samples that are selected on the map. The layer is not changed."),
            lambda: session.exclude(session.host.selection()),
        )
        self.put_back = button(
            tr("Put all back"),
            tr("Use every sample again."),
            lambda: session.set(excluded=(), excluded_marks=()),
        )
        self.group(
            tr("Samples left out"), self.form("excluded"), row(leave_out, self.put_back, None)
        )
        self.declustering = self.group(tr("Declustering"), self.form("declustering_cell"))

    def _choose_view(self, view: str) -> None:
        self.session.set(False, depth_view=view, **(_NO_INTERVAL if view == "3d" else {}))

    def _choose_depths(self, name: str) -> None:
        cleared = {"z_end_field": "", **_NO_INTERVAL}
        self.session.set(False, z_field=name, **({} if name else cleared))

    def _choose_dates(self, name: str) -> None:
        self.session.set(time_field=name, date="", every_round=False)

    def refresh(self) -> None:
        super().refresh()
        session, depth = self.session, self.session.state.depth
        self.reveal(depth.given, "depth_view")
        self.reveal(depth.in_plan or depth.has_interval, *_NO_INTERVAL)
        self.reveal(not (depth.in_plan or session.categorical), "duplicates")

    def notes(self) -> Iterable[Note]:
        session = self.session
        yield from session.problems("left_out", "survey", "site", "ground_surface", "distribution")
        yield from session.site.samples.notes if session.site else ()
        yield from getattr(session.value("distribution"), "notes", ())

    def show_results(self) -> None:
        session = self.session
        model, distribution = session.model, session.value("distribution")
        data, samples = session.state.data, session.site.whole.primary if session.site else None
        self.reveal(may_be_codes(session), "field_holds")
        bare = session.host.glance(session.state.layer.input).bare
        for group in (self.companions, self.others, self.declustering):
            group.setVisible(not session.categorical)
        self.depths.setVisible(not bare or session.state.depth.given)
        self.dates.setVisible(not bare or session.in_time)
        if data.field != self._field and (data.qualifier_field or data.limit_field):
            self.companions.setCollapsed(False)  # a guess is there to be confirmed
        self._field = data.field
        self.put_back.setEnabled(
            bool(session.state.layer.excluded or session.state.layer.excluded_marks)
        )
        self.account.setVisible(samples is not None)
        if samples:
            self.account.setText(
                f"{account(samples)} " + tr("Distances are in {}.").format(samples.distance_unit)
            )
        if not (samples and model and distribution):
            self.figures.show_rows(category_rows(session))
            return
        self.figures.show_rows(distribution_rows(samples, model.transform, distribution.summaries))
