"""The variogram plot: a panel for each direction, or for each pair of variables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QEvent, QPointF
from qgis.PyQt.QtWidgets import QWidget

from ...core.model.model import Model
from ...core.variogram.curves import EmpiricalVariogram
from ...core.variogram.lags import SOUND_PAIRS
from ...core.workflow.steps.variography import pair_title
from ..text import titled, tr
from .colours import ACCENT, structure_colour
from .curves import direction_title, lag_title
from .limits import Limits
from .model_plot import ModelPlot
from .variogram_panel import VariogramPanel

_Place = tuple[int, int]


class VariogramPlot(ModelPlot):
    """`directions` are the panels on show."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.directions: list[VariogramPanel] = []
        self.limits = Limits()
        self.stacked = False
        """Whether two directions lie one above the other, for a narrow place."""
        self._at: dict[_Place, VariogramPanel] = {}
        self.canvas.scene().sigMouseMoved.connect(self._hover)

    @property
    def _is_low(self) -> bool:
        """Whether rows of panels must save height, as in the dock."""
        return self.height() < 26 * self.fontMetrics().height()

    def _hover(self, place: QPointF | None) -> None:
        for panel in self.directions:
            panel.hover(None if self.dragging else place)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)
        super().leaveEvent(event)

    def show_variogram(
        self,
        empirical: EmpiricalVariogram,
        model: Model,
        scale: str,
        unit: str,
        reference: tuple[Model, str] | None = None,
        still: bool = False,
    ) -> None:
        """`scale` names the values, and `reference` is a second model to draw, with its name.

        The points and the axes stay as they are during a drag in this plot. They also do if it is
        to keep `still` for a drag elsewhere, unless that changes the points.
        """
        same = bool(self.directions) and self.directions[0].empirical is empirical
        if self.dragging or (still and same):
            self.limits.hide_envelopes()
        else:
            curves, flat = empirical.curves, empirical.dimension == 2
            columns = {1: 1, 2: 2 - self.stacked, 3: 3}.get(len(curves), 2)
            rows = -(-len(curves) // columns)
            self._arrange([divmod(position, columns) for position in range(len(curves))])
            numbers, label = (self.fontMetrics().height() * lines for lines in (3.2, 1.3))
            self.divide([1] * columns, [1] * rows, numbers, label + label * flat)
            for position, (panel, curve) in enumerate(zip(self.directions, curves)):
                title = direction_title(curve.direction, empirical.dimension)
                panel.show_points(empirical, curve, model, title)
                first, last = position % columns == 0, position >= len(curves) - columns
                left = "γ" if rows > 1 and self._is_low else tr("γ of {}").format(scale)
                self._axis(panel, "left", first, left * first)
                self._axis(
                    panel, "bottom", last or not flat, lag_title(curve.direction, unit) * last
                )
            names = {"dip": [curve.dip for curve in curves]} if not flat else {}
            self.limits.draw(self.directions, unit)
            self._describe(model, reference and reference[1], names)
        self._show_model(model, reference and reference[0])

    def show_matrix(
        self,
        variograms: Sequence[EmpiricalVariogram],
        model: Model,
        names: Sequence[str],
        unit: str,
    ) -> None:
        """One curve for each pair of variables, with the direct ones on the diagonal."""
        if not self.dragging:
            self._arrange([(each.pair[1], each.pair[0]) for each in variograms])
            self.divide([1] * len(names), [1] * (len(names) - 1) + [1 + 0.15 * len(names)])
            titles = [pair_title(names, model.transforms, each.pair) for each in variograms]
            for panel, each, title in zip(self.directions, variograms, titles):
                title = tr("{}: covariance").format(title) if each.covariance else title
                panel.show_points(each, each.curves[0], model, title)
                last = each.pair[1] == len(names) - 1
                self._axis(panel, "left", True, "")
                self._axis(panel, "bottom", last, titled(tr("distance"), unit) * last)
            self._describe(model, None, {"variables": titles})
        self._show_model(model, None)

    def _show_model(self, model: Model, reference: Model | None) -> None:
        self.model = model
        for panel in self.directions:
            panel.show_model(model, reference)

    def _axis(self, panel: VariogramPanel, side: str, numbered: bool, label: str) -> None:
        panel.item.getAxis(side).setStyle(showValues=numbered)
        self.label(panel.item, side, label)
        panel.item.showLabel(side, bool(label))

    def _arrange(self, places: list[_Place]) -> None:
        layout = self.canvas.ci.layout
        for place, panel in self._at.items():
            if panel.item.isVisible() and place not in places:
                layout.removeItem(panel.item)
            elif not panel.item.isVisible() and place in places:
                layout.addItem(panel.item, *place)
            panel.item.setVisible(place in places)
        for place in places:
            if place not in self._at:
                self._at[place] = VariogramPanel(self, *place)
        self.headroom = 0.14 * (1 + places[-1][0] * self._is_low)
        self.directions = [self._at[place] for place in places]

    def _describe(self, model: Model, reference: str | None, names: dict[str, list[Any]]) -> None:
        """The caption, and the table, in which `names` are further columns: a value a panel."""
        curves = [panel.curve for panel in self.directions]
        most = max(int(curve.pairs.max(initial=0)) for curve in curves)
        thin = any((curve.pairs < SOUND_PAIRS).any() for curve in curves)
        self.caption.setVisible(not self.stacked)
        self.set_caption(
            ("━", None, tr("model")),
            *(("╍", structure_colour(i), s.family) for i, s in enumerate(model.structures)),
            ("┈", None, tr("sample variance")),
            ("▮", "#aaaaaa", tr("pairs (up to {})").format(f"{most:,}")),
            *[("○", None, tr("under {} pairs").format(SOUND_PAIRS))] * thin,
            *([("┈", ACCENT, reference)] if reference else []),
            *self.limits.caption,
        )
        fitted = [
            panel.empirical.model_curve(model, curve.direction, curve.lag)
            for panel, curve in zip(self.directions, curves)
        ]
        names = {"azimuth": [curve.azimuth for curve in curves], **names}
        self.table = {
            **{k: [v for v, c in zip(each, curves) for _ in c.lag] for k, each in names.items()},
            "lag": np.concatenate([curve.lag for curve in curves]),
            "pairs": np.concatenate([curve.pairs for curve in curves]),
            "semivariance": np.concatenate([curve.semivariance for curve in curves]),
            "model": np.concatenate(fitted),
        }
