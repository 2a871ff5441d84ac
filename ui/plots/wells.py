"""A well's series, the plume through time, and water levels along the flow."""

from __future__ import annotations

import html
from typing import Any

import numpy as np
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.groundwater.trends import Trend
from ...core.messages import number
from ...core.samples.dates import date_text
from ...core.samples.samples import ABOVE, BELOW, DETECTED
from ...core.workflow.steps.plume import Plume
from ...core.workflow.steps.water_levels import Flow
from ..text import titled, tr
from .base import DASHED, DOTTED, Plot, add_to, set_ranges
from .colours import ACCENT, STRUCTURES
from .time_axes import as_log, date_ticks, log_ticks, suits_logs
from .verdicts import WATER, trend_cells

_BLUE, _BAND = STRUCTURES[0], STRUCTURES[4]
_SYMBOLS = {DETECTED: "o", BELOW: "t", ABOVE: "t1"}


class _Band:
    """A median within its 90 % interval."""

    def __init__(self, panel: pg.PlotItem) -> None:
        low, high = (pg.PlotCurveItem([0, 1], [0, 0]) for _ in range(2))
        self._fill = add_to(panel, pg.FillBetweenItem(low, high, brush=_BAND + "70"), -2)
        self._curves = low, add_to(panel, pg.PlotCurveItem(pen=pg.mkPen(_BLUE, width=2)), -1), high

    def show(self, days: np.ndarray, rows: np.ndarray) -> None:
        """`rows` has P5, P50 and P95. With no days, nothing is drawn."""
        for item in (self._fill, self._curves[1]):
            item.setVisible(len(days) > 0)
        for curve, values in zip(self._curves, rows if len(days) else ()):
            curve.setData(days, values)


def _show_days(panel: pg.PlotItem, days: np.ndarray, values: Any, most: int = 7) -> None:
    set_ranges(panel, days, values, 0.05)
    panel.getAxis("bottom").setTicks([date_ticks(days.min(), days.max(), most)])


class SeriesPlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        panel = self.add_panel()
        self._band = _Band(panel)
        self._limit = add_to(panel, pg.InfiniteLine(angle=0, pen=pg.mkPen(ACCENT, style=DASHED)))
        self._points = add_to(panel, pg.ScatterPlotItem(), 2)

    def show_series(
        self, trend: Trend, title: str, limit: float | None, days: np.ndarray, band: np.ndarray
    ) -> None:
        """`band` has the model's P5, P50 and P95 on the `days`, of which there may be none."""
        series, panel = trend.series, self.panels[0]
        seen = np.concatenate([series.values, [] if limit is None else [limit]])
        logs = suits_logs(np.concatenate([seen, band.ravel()]))
        scaled = as_log if logs else np.asarray
        self._band.show(days, scaled(band))
        self._limit.setVisible(limit is not None)
        self._limit.setValue(float(scaled(seen)[-1]))
        sides = series.censoring.tolist()
        self._points.setData(
            series.days,
            scaled(series.values),
            symbol=[_SYMBOLS[side] for side in sides],
            brush=[pg.mkBrush(STRUCTURES[1] if side else self.ink) for side in sides],
            size=[(9 if side else 6) - 2 * (len(sides) > 60) for side in sides],
            pen=None,
        )
        shown = scaled(np.concatenate([seen, band[1]]))
        margin = 0.1 * (np.ptp(shown) or 1.0)
        edges = np.clip(scaled(band).ravel(), shown.min() - margin, shown.max() + margin)
        _show_days(panel, series.days + [[-15], [15]], np.concatenate([shown, edges]))
        panel.getAxis("left").setTicks([log_ticks(*panel.viewRange()[1])] if logs else None)
        self.label(panel, "left", title)
        entries: list[tuple[str, Any, str]] = [
            ("", None, f"{series.name}: {trend_cells(trend)[-1]}."),
            ("●", None, tr("result")),
        ]
        entries += [("▼", STRUCTURES[1], tr("non-detect"))] * (BELOW in sides)
        entries += [("▲", STRUCTURES[1], tr("at least"))] * (ABOVE in sides)
        entries += [("╌", ACCENT, tr("limit"))] * (limit is not None)
        entries += [("━", _BLUE, tr("model, with 90 % interval"))] * bool(len(days))
        self.set_caption(*entries)
        dates = list(map(date_text, series.days))
        self.table = {"date": dates, "value": series.values, "censoring": series.censoring}


class PlumePlot(Plot):
    """The area, the mass, and how far the centre of mass lies from where it first was."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        panels = [self.add_panel(0, column) for column in range(3)]
        self.divide((1, 1, 1))
        self._bands = [_Band(panel) for panel in panels]
        pen = pg.mkPen(ACCENT, style=DOTTED)
        self._days = [add_to(panel, pg.InfiniteLine(pen=pen)) for panel in panels]

    def show_plume(self, plume: Plume, day: float | None) -> None:
        frame, days = plume.simulated.site.frame, plume.days
        ground = ("km²", 1e6) if plume.areas.max() > 1e5 else ("m²", 1)
        shown = {
            "area": (tr("area"), *ground, plume.areas),
            "mass": (tr("mass"), plume.mass_unit, 1, plume.masses),
            "shift": (tr("shift of the centre"), frame.unit, 1, plume.shifts),
        }
        self.table = {"date": list(map(date_text, days))}
        for panel, band, line, name in zip(self.panels, self._bands, self._days, shown):
            title, unit, size, rows = shown[name]
            known = np.isfinite(rows[1])
            band.show(days[known], rows[:, known] / size)
            line.setValue(day)
            _show_days(panel, days, [0, rows[:, known].max(initial=0.0) / size or 1.0], most=3)
            self.label(panel, "left", titled(title, unit))
            self.table |= {f"{name}_{p}": row for p, row in zip(("p5", "p50", "p95"), rows)}
        self.set_caption(
            ("━", _BLUE, tr("median, with 90 % interval")), ("┊", ACCENT, tr("on the map"))
        )


class FlowPlot(Plot):
    """How well one plane fits the levels."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        panel = self.add_panel()
        self._plane = add_to(panel, pg.PlotCurveItem(pen=pg.mkPen(WATER, width=2)))
        self._points = add_to(panel, pg.ScatterPlotItem(size=7, pen=None, hoverable=True), 1)

    def show_flow(self, flow: Flow) -> None:
        site, plane, panel = flow.levels.site, flow.plane, self.panels[0]
        samples = site.samples
        along = plane.downstream(samples.coordinates)
        distances, ends = along - along.min(), [along.argmin(), along.argmax()]
        fitted = plane.at(samples.coordinates[ends])
        names = [site.labels[key] for key in samples.ids.tolist()]
        self._plane.setData(distances[ends], fitted)
        self._points.setData(distances, samples.values, brush=self.ink, data=names, tip=_well_tip)
        set_ranges(panel, distances, np.append(samples.values, fitted), 0.06)
        self.label(panel, "bottom", titled(tr("distance along the flow"), samples.distance_unit))
        self.label(panel, "left", titled(tr("water level"), samples.unit))
        words = tr("plane, with a gradient of {}").format(number(flow.gradient))
        self.set_caption(("●", None, tr("well")), ("━", WATER, words))
        self.table = {"well": names, "distance": distances, "level": samples.values}


def _well_tip(x: float, y: float, data: str) -> str:
    return f"<p>{html.escape(data)}: {y:.6g}</p>"
