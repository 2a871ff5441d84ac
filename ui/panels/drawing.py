"""The Map step's controls for contours and for the printed figure."""

from __future__ import annotations

from functools import partial

from ...core.messages import number
from ..text import tr
from ..widgets.buttons import button
from .panel import Panel

FIGURE_OUTPUTS = ["OUTPUT", "FIGURE_LAYERS"]


class DrawingGroups:
    """Two folded groups of a panel, and the `button` that makes the figure."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.button = button(
            tr("Make figure"),
            tr(
                "Make a print layout with contours, posted results, a legend and a title block."
                " It opens for editing, and is written as a PDF too."
            ),
            partial(panel.session.host.run, "figure", FIGURE_OUTPUTS),
        )

    def add(self) -> None:
        group, form = self._panel.group, self._panel.form
        self.contours = group(
            tr("Contours"),
            form("draw_contours", "classed"),
            form("contour_values"),
            form("inferred_distance", "honour_samples"),
        )
        self.figure = group(
            tr("Figure and report"),
            form("title"),
            form("site_name", "author", "paper", "orientation", "posted", "drawn_depth"),
            form("more_fields"),
            form("all_exceeding", "base_map", "plan_in_report", "well_pages"),
            form("layout_template"),
        )

    def show_results(self) -> None:
        panel, session = self._panel, self._panel.session
        for widget in (self.button, self.contours, self.figure):
            widget.setVisible(not session.categorical)
        self.button.setEnabled(session.model is not None)
        state = session.state
        panel.reveal(bool(state.time.time_field or state.levels.level_field), "well_pages")
        first = next(iter(session.value("preview_drawings") or ()), None)
        panel.suggest("contour_values", ", ".join(f"{v:g}" for v in first.values) if first else "")
        panel.suggest("inferred_distance", number(first.inferred_distance) if first else "")
