"""The Variogram step: the model as a table and as text, its readouts, and how it is fitted."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from ...core.fitting.advice import advise
from ...core.fitting.least_squares import weighted_error
from ...core.messages import Note, number, with_unit
from ...core.model.model import range_ratios
from ..exchange import Exchange
from ..text import percent, tr
from ..widgets.buttons import button, plain_label, row, with_menu
from ..widgets.structure_table import StructureTable
from ..windows.comparison import ComparisonWindow
from ..windows.stages import StagesWindow
from .panel import Panel
from .sampling import NuggetGroup, ResolutionGroup

_weighted_error = lru_cache(maxsize=1)(weighted_error)
_WIDE_OF_THE_DOTS = 0.25


class VariogramPanel(Panel):
    title = "Variogram"

    def plot(self) -> str:
        return "cross" if self.session.state.secondaries.secondary_fields else self.page

    def build(self) -> None:
        session = self.session
        self.table = self.add(StructureTable(session))
        self.readout = self.add(
            plain_label(
                tr(
                    "The nugget ratio is the share of variance with no spatial pattern. Ranges less"
                    " than 3 times apart are hard to tell apart. The weighted error is the curve's"
                    " misfit to the points. RMSE is the cross-validation error."
                )
            )
        )
        self.fit = button(
            tr("Fit"), tr("Fit these structures again, holding the locked values."), session.refit
        )
        self.automatic = button(
            tr("Automatic"),
            tr("Let Sillmark choose the structures and the anisotropy afresh."),
            session.fit_automatically,
        )
        self.exchange = exchange = Exchange(session, self)
        self.more = with_menu(
            button(
                tr("More"), tr("Compare models, fit in stages, and exchange them."), lambda: None
            ),
            {
                tr("Compare models…"): lambda: ComparisonWindow.open(session, self),
                tr("Fit in stages, or practise…"): lambda: StagesWindow.open(session, self),
                **exchange.entries(),
            },
        )
        self.add(row(self.fit, self.control("method"), self.automatic, self.more))
        self.add(self.note_list)
        lags = "lag_width", "max_lag", "azimuth", "tolerance", "bandwidth", "estimator"
        in_3d = "vertical_lag_width", "vertical_max_lag", "dip"
        self.group(tr("Lags and directions"), self.form(*lags, *in_3d, "directions"))
        self.resolution, self.nugget = ResolutionGroup(self), NuggetGroup(self)
        self.group(tr("Model text"), self.form("model", model=exchange.take_text))

    def refresh(self) -> None:
        super().refresh()
        if self.session.in_time:
            self.relabel("vertical_lag_width", tr("Lag (days)"))
            self.relabel("vertical_max_lag", tr("Maximum (days)"))

    def notes(self) -> Iterable[Note]:
        session = self.session
        yield from session.problems(
            "given_model", "automatic_fit", "axes", "plotted", "pairs", "banded_pairs"
        )
        samples, model, settings = session.samples, session.model, session.state.fit
        if not (samples and model) or session.needs_fit:
            return
        if settings.reason:
            yield Note("reason", settings.reason, warning=False)
        yield from (Note("fit", text) for text in settings.warnings)
        if (shown := session.empirical()) and (fitted := session.empirical_to_fit()):
            yield from shown.notes
            by_eye = json.loads(settings.record).get("method") in ("wls", "manual")
            yield from (
                note for note in advise(model, fitted, samples) if note.topic != "few-pairs"
            )
            for note in advise(model, shown, samples) if self._lags_are_given() else ():
                if note.topic == "few-pairs":  # likelihood does not use the lags
                    yield replace(note, warning=by_eye)
            if not by_eye and _weighted_error(fitted, model) > _WIDE_OF_THE_DOTS:
                text = tr(
                    "The model is fitted to the samples themselves, so it may miss the points. That"
                    " is no fault as long as most of them lie in the envelope."
                )
                yield Note("wide", text, warning=False)
        if samples.censored.any():
            text = tr("In the plots, each non-detect is one value drawn under the fitted model.")
            yield Note("drawn", text, warning=False)

    def _lags_are_given(self) -> bool:
        """Default lags earn no note. Any of their points that has few pairs is drawn hollow."""
        state = self.session.state
        names = "lag_width", "max_lag", "vertical_lag_width", "vertical_max_lag"
        return any(state[name] is not None for name in (*names, "tolerance", "bandwidth"))

    def show_results(self) -> None:
        session = self.session
        samples, model, empirical = session.samples, session.model, session.empirical_to_fit()
        for widget in (self.table, self.readout):
            widget.setVisible(model is not None)
        self.fit.setEnabled(model is not None and not session.refitting.busy)
        self.automatic.setEnabled(samples is not None and not session.state.fit.automatic)
        self.suggest("lag_width", number(empirical.lag_width) if empirical else "")
        self.suggest("max_lag", number(empirical.max_lag) if empirical else "")
        self.suggest("azimuth", f"{session.azimuth:g}" if empirical else "")
        self.reveal(not session.three_axes, "directions")
        if not (samples and model):
            return
        self.table.show_model(model, samples)
        parts = [
            tr("Total sill {}").format(number(model.total_sill) if model.bounded else tr("none")),
            tr("nugget ratio {}").format(percent(model.origin / model.total_sill)),
        ]
        if ratios := range_ratios(model):
            parts.append(tr("range ratio {}").format(", ".join(f"{r:.1f}" for r in ratios)))
        if empirical and any(len(curve.lag) for curve in empirical.curves):
            parts.append(tr("weighted error {}").format(percent(_weighted_error(empirical, model))))
        score = session.shown("score")
        parts.append(tr("RMSE {}").format(with_unit(score.rmse, samples.unit) if score else "…"))
        unbroken = (part.replace(" ", "\u00a0").replace("/", "/\u2060") for part in parts)
        self.readout.setText(" · ".join(unbroken))
