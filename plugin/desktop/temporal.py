"""Keeps the dock's date, our layers of many rounds and QGIS's temporal controller in step."""

from __future__ import annotations

import math

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas

from ...core.samples.dates import date_text, day_numbers
from ...ui.session import Session
from ..style.rounds import show_day


class TemporalLink:
    """The controller moves the dock's slider, and either of them turns the layers."""

    def __init__(self, canvas: QgsMapCanvas, session: Session) -> None:
        self._canvas, self._session = canvas, session
        self._shown: tuple[object, ...] = ()

    def _controlled_day(self) -> float | None:
        """The day on which the controller's frame starts, if it is on."""
        settings = self._canvas.mapSettings()
        day = float(day_numbers([settings.temporalRange().begin()])[0])
        return day if settings.isTemporal() and math.isfinite(day) else None

    def controller_moved(self) -> None:
        survey, day = self._session.value("survey"), self._controlled_day()
        if day is not None and survey and survey.rounds:
            days = survey.rounds.days
            date = date_text(days[max(days.searchsorted(day, "right") - 1, 0)])
            if date != self._session.state.time.date:
                self._session.set(date=date)
        self.turn_layers()

    def turn_layers(self) -> None:
        """Only when the day changes or a layer comes, so that a user may pick a band by hand."""
        project, site, controlled = (
            QgsProject.instance(),
            self._session.site,
            self._controlled_day(),
        )
        day = site.day if site and controlled is None else controlled
        shown = day, controlled is not None, project.count()
        if shown != self._shown and (day is not None or any(self._shown[1:2])):
            show_day(project, math.inf if day is None else day, controlled is not None)
        self._shown = shown
