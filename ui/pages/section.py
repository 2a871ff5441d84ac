"""The vertical section through whatever the map previews."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...core.drawing.posting import SIGNS
from ...core.messages import number, with_unit
from ...core.workflow.heights import depth_scale
from ...core.workflow.section import Section, cut_section, section_line
from ...core.workflow.site import Site
from ..plots.section import SectionPlot
from ..preview import Preview
from ..session import Session
from ..text import tr
from ..widgets.buttons import button, plain_label, row
from .page import Page
from .strata import beds_of


class SectionPage(Page):
    title = "Section"
    steps = ("map_preview", "categories_preview")

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(session, parent)
        self.plot = SectionPlot()
        self.plots = [self.plot]
        self.hint = plain_label()
        self.draw = button(
            tr("Draw the line"),
            tr("Drag on the map from one end of the section to the other, or click both ends."),
            session.host.draw_section,
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.plot, 1)
        layout.addLayout(line := row(self.hint, self.draw))
        line.setStretchFactor(self.hint, 1)

    @classmethod
    def applies(cls, session: Session) -> bool:
        return session.three_d

    def refresh(self) -> bool:
        session = self.session
        site, preview, drawn = session.site, session.preview(), session.state.area.section
        if not (site and preview and preview.grid.levels):
            return False
        grid, ground = preview.grid, session.value("ground_surface")
        if self.is_new(preview, drawn, ground):
            line, smooth = section_line(grid, drawn), not preview.legend.classes
            self._section = cut_section(grid, preview.image, smooth, line, site, ground)
            self._draw(self._section, site, preview)
        section, height = self._section, grid.heights[min(session.level, grid.levels - 1)]
        hangs = site.downward and section.ground is not None
        self.plot.show_level(
            section.distances, height + (section.ground if hangs else 0 * section.distances)
        )
        return True

    def _draw(self, section: Section, site: Site, preview: Preview) -> None:
        legend, unit, plot = preview.legend, site.samples.distance_unit, self.plot
        plot.show_section(section, legend, site.downward and section.ground is None, unit)
        values, sides = site.samples.values[section.rows], site.samples.censoring[section.rows]
        pixels = legend.pixels(values) | np.uint8(255 * (not preview.shows_values))
        plot.show_samples(section.places, pixels)
        highest = [] if site.categories else np.lexsort([-values, -sides]).tolist()
        plot.show_labels(section, [(SIGNS[sides[at]] + number(values[at]), at) for at in highest])
        state = self.session.state
        grounded = site.downward or section.ground is not None
        scale = depth_scale(state.depth, site.frame)
        strata = plot.show_beds(beds_of(state.layer.input, section.holes * grounded, scale))
        plot.set_caption(
            ("", None, f"{preview.title}:"),
            *(("■", colour, words) for words, colour in legend.entries),
            *(("▮", colour, words) for words, colour in strata),
        )
        self.hint.setText(tr("Holes within {}.").format(with_unit(section.corridor, unit, 2)))
