"""The plots of the sampling experiment."""

from __future__ import annotations

import html
import math

import numpy as np
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.messages import with_unit
from ...core.planning.experiment import ExperimentResult, Survey
from ...core.planning.grid_spacing import SpacingCurve
from ...core.variogram.curves import model_curve
from ...core.workflow.settings.experiment import spacing_table, variogram_table
from ..text import titled, tr
from .base import DASHED, DOTTED, Plot, add_to, set_ranges
from .colours import ACCENT, STRUCTURES, Legend, ramp_stops, structure_colour
from .limits import Entry
from .sampling import add_map, label_decades

_COLUMNS = 3
_MOST_DOTS = 12_000


class _Facets(Plot):
    def arrange(self, titles: list[str]) -> None:
        """New panels, three to a row."""
        before, rows = len(self._shares[1]), -(-len(titles) // _COLUMNS)
        self.canvas.ci.clear()
        self.panels.clear()
        self._labels.clear()
        for position, title in enumerate(titles):
            panel = self.add_panel(*divmod(position, _COLUMNS))
            size = f"{self.small_font.pointSizeF()}pt"
            panel.setTitle(html.escape(title), color=self.ink, size=size)
            panel.titleLabel.setMinimumWidth(0)
        self.divide([1] * _COLUMNS, [row < rows for row in range(max(rows, before))])


class FieldPlot(_Facets):
    def show_result(self, result: ExperimentResult, unit: str) -> None:
        titles = [
            tr("{:,} samples, {} apart").format(len(s.samples), with_unit(s.spacing, unit))
            for s in result.surveys
        ]
        self.arrange([tr("The true field"), *titles])
        legend = Legend(ramp_stops(np.quantile(result.values, [0.01, 0.99])))
        add_map(self.panels[0], result.grid, legend.pixels(result.values))
        for panel, survey in zip(self.panels[1:], result.surveys):
            grid, samples = result.experiment.grid(survey.spacing), survey.samples
            add_map(panel, grid, legend.pixels(samples.values.reshape(grid.shape)[::-1]))
            set_ranges(panel, result.grid.extent[::2], result.grid.extent[1::2])
            if len(samples) <= _MOST_DOTS:
                size = float(np.clip(60 / grid.columns, 0.6, 5))
                dots = pg.ScatterPlotItem(*samples.coordinates.T, size=size, pen=None, brush="k")
                add_to(panel, dots, 1)
        self.set_caption(
            ("", None, tr("Dots are samples, and the ground has the colour of the nearest:")),
            *(("■", colour, words) for words, colour in legend.entries),
        )
        x, y = result.grid.centres().T
        self.table = {"x": x, "y": y, "value": result.values.ravel()}


def _draw_truth(plot: Plot, panel: pg.PlotItem, result: ExperimentResult) -> list[Entry]:
    """The true variogram and the micro-range, on axes that hold every survey."""
    experiment = result.experiment
    lags = np.linspace(1e-5, 1, 150) ** 1.5 * experiment.max_lag
    true = model_curve(experiment.model, result.surveys[0].variogram.curves[0].direction, lags, 2)
    add_to(panel, pg.PlotCurveItem(lags, true, pen=pg.mkPen(plot.faint(0.8), width=1.5)), -1)
    plot.table = variogram_table(result)
    set_ranges(panel, lags, np.concatenate([[0], true, plot.table["semivariance"]]), 0.03)
    entries: list[Entry] = [("━", None, tr("true variogram")), ("┊", None, tr("spacing"))]
    if experiment.micro_range:
        pen = pg.mkPen(plot.ink, style=DASHED)
        add_to(panel, pg.InfiniteLine(experiment.micro_range, pen=pen))
        entries.append(("╎", None, tr("micro-range")))
    return entries


def _draw_survey(panel: pg.PlotItem, survey: Survey, colour: str) -> None:
    (curve,) = survey.variogram.curves
    add_to(panel, pg.PlotCurveItem(curve.lag, curve.semivariance, pen=pg.mkPen(colour)), 1)
    dots = pg.ScatterPlotItem(curve.lag, curve.semivariance, size=5, pen=None, brush=colour)
    add_to(panel, dots, 2)
    dots.addPoints([0], [survey.apparent_nugget], symbol="d", size=11, brush=colour, pen=None)
    add_to(panel, pg.InfiniteLine(survey.spacing, pen=pg.mkPen(colour, width=1.5, style=DOTTED)))


class OverlaidPlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.panel = self.add_panel()
        self.label(self.panel, "left", "γ")

    def show_result(self, result: ExperimentResult, unit: str) -> None:
        self.panel.clear()
        entries: list[Entry] = []
        for index, survey in enumerate(result.surveys):
            _draw_survey(self.panel, survey, structure_colour(index))
            entries.append(("●", structure_colour(index), with_unit(survey.spacing, unit)))
        self.label(self.panel, "bottom", titled(tr("distance"), unit))
        truth = _draw_truth(self, self.panel, result)
        self.set_caption(*entries, ("◆", None, tr("apparent nugget")), *truth)


class SideBySidePlot(_Facets):
    def show_result(self, result: ExperimentResult, unit: str) -> None:
        self.arrange([tr("{} apart").format(with_unit(s.spacing, unit)) for s in result.surveys])
        for index, (panel, survey) in enumerate(zip(self.panels, result.surveys)):
            _draw_survey(panel, survey, structure_colour(index))
            truth = _draw_truth(self, panel, result)
        axes = tr("γ against {}.").format(titled(tr("distance"), unit))
        self.set_caption(("", None, axes), ("◆", None, tr("apparent nugget")), *truth)


class SpacingPlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.add_panel(0, 0)
        self.add_panel(0, 1)
        self.divide((11, 10))
        self.label(self.panels[0], "left", tr("kriging standard deviation"))
        self.label(self.panels[1], "bottom", tr("samples"))

    def show_curve(self, curve: SpacingCurve, target: float | None, unit: str) -> None:
        colours, dashed = STRUCTURES[:2], pg.mkPen(ACCENT, width=1.5, style=DASHED)
        across = (curve.spacings, curve.spacing), (curve.counts, curve.count)
        for panel, (values, met) in zip(self.panels, across):
            logs = np.log10(values)
            panel.clear()
            for errors, colour in zip((curve.worst_error, curve.mean_error), colours):
                add_to(panel, pg.PlotCurveItem(logs, errors, pen=pg.mkPen(colour, width=2)))
            if target:
                add_to(panel, pg.InfiniteLine(target, angle=0, pen=dashed))
            if met:
                add_to(panel, pg.InfiniteLine(math.log10(met), pen=dashed))
            set_ranges(panel, logs, (0, curve.worst_error.max(), target or 0), 0.04)
            label_decades(panel.getAxis("bottom"), logs.min(), logs.max())
        self.label(self.panels[0], "bottom", titled(tr("grid spacing"), unit))
        self.set_caption(
            ("━", colours[0], tr("worst, between four samples")),
            ("━", colours[1], tr("mean")),
            *([("╍", ACCENT, tr("target"))] if target else []),
        )
        self.table = spacing_table(curve)
