"""The plots of the Wells step."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtWidgets import QWidget

from ...core.workflow.levels import holds_levels
from ..plots.wells import FlowPlot, PlumePlot, SeriesPlot
from ..session import Session
from ..text import titled, tr
from ..widgets.buttons import row
from .page import Page


def has_dates(session: Session) -> bool:
    return bool(session.state.time.time_field) and not session.categorical


def maps_levels(session: Session) -> bool:
    state = session.state
    return holds_levels(state.data.field, state.levels.level_field)


def has_levels(session: Session) -> bool:
    return maps_levels(session) or bool(session.state.levels.level_field)


class SeriesPage(Page):
    title = "Well series"
    steps = ("well_trends",)
    needs_model = False

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = SeriesPlot()
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    @classmethod
    def applies(cls, session: Session) -> bool:
        return has_dates(session)

    def refresh(self) -> bool:
        session, state = self.session, self.session.state
        found, band = session.value("well_trends"), session.value("well_band")
        if found and self.is_new(found, band, state.wells.shown_well, state.output.threshold):
            days, rows = (band.days, band.rows) if band else (np.empty(0), np.empty((3, 0)))
            trend, title = found.of(state.wells.shown_well), titled(found.name, found.unit)
            self.plot.show_series(trend, title, state.output.threshold, days, rows)
        return bool(found)


class PlumePage(Page):
    title = "Plume"
    steps = ("plume",)

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = PlumePlot()
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    @classmethod
    def applies(cls, session: Session) -> bool:
        return has_dates(session)

    def empty_text(self) -> str:
        return tr("Type the threshold that outlines the plume, in the Wells step.")

    def refresh(self) -> bool:
        plume, site = self.session.value("plume"), self.session.site
        if plume and site and self.is_new(plume, site.day):
            self.plot.show_plume(plume, site.day)
        return bool(plume)


class FlowPage(Page):
    title = "Gradient"
    steps = ("flow",)
    needs_model = False

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = FlowPlot()
        self.plots = [self.plot]
        self.setLayout(row(self.plot))

    @classmethod
    def applies(cls, session: Session) -> bool:
        return has_levels(session)

    def empty_text(self) -> str:
        return tr("Choose the field of water levels below.")

    def refresh(self) -> bool:
        flow = self.session.value("flow")
        if flow and self.is_new(flow):
            self.plot.show_flow(flow)
        return bool(flow)
