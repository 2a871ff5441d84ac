"""The vertical section through whatever the map previews."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...core.messages import with_unit
from ...core.workflow.section import cut_section, section_line
from ..plots.section import SectionPlot
from ..session import Session
from ..text import tr
from ..widgets.buttons import button, plain_label, row
from .page import Page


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
        grid, legend, unit = preview.grid, preview.legend, site.samples.distance_unit
        if self.is_new(preview, drawn):
            section = cut_section(
                grid, preview.image, not legend.classes, section_line(grid, drawn), site.samples
            )
            self.plot.show_image(section.image, section.length, grid, legend, site.downward, unit)
            along, up = section.places.T
            pixels = legend.pixels(section.values) | np.uint8(255 * (not preview.shows_values))
            self.plot.show_samples(np.column_stack([along, site.as_user_height(up)]), pixels)
            entries = (("■", colour, words) for words, colour in legend.entries)
            self.plot.set_caption(("", None, f"{preview.title}:"), *entries)
            self.hint.setText(
                tr("Dots: samples within {}.").format(with_unit(section.corridor, unit, 2))
            )
        self.plot.level.setValue(
            site.as_user_height(grid.heights[min(session.level, grid.levels - 1)])
        )
        return True
