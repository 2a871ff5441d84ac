"""A nested fit one term at a time, on the user's variogram or on a made-up one to practise on."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit

from ...core.fitting.least_squares import weighted_error
from ...core.fitting.stages import (
    PRACTICE_TRUTH,
    Stage,
    fit_stages,
    practice_start,
    practice_variogram,
)
from ...core.messages import SillmarkError
from ...core.model.families import Spherical
from ...core.model.model import Model
from ...core.model.text import parse_model
from ...core.samples.transforms import scale_label
from ...core.variogram.curves import EmpiricalVariogram
from ..pipeline import Job
from ..plots.variogram import VariogramPlot
from ..text import percent, tr
from ..widgets.buttons import button, plain_label, row
from ..widgets.controls import tip
from ..widgets.row_table import RowTable
from .window import Window


class StagesWindow(Window):
    title = "Fit in stages"
    size_in_lines = (44, 33)

    def build(self) -> None:
        self.source = QComboBox()
        self.source.addItems([tr("My samples"), tr("Practice")])
        self.source.setToolTip(
            tip(tr("Practice uses a made-up variogram whose true model is known."))
        )
        self.source.setCurrentIndex(int(self.session.samples is None))
        self.truth = QLineEdit(str(PRACTICE_TRUTH))
        self.truth.setToolTip(tip(tr("The true model. Type another to practise on that.")))
        self.reveal = QCheckBox(tr("Reveal truth"))
        self.reveal.setToolTip(
            tip(tr("Show the model that the points were made from, and the stages of its fit."))
        )
        self.resample = button(
            tr("Resample noise"), tr("Draw other points from the same truth."), self._resample
        )
        self.adopt = button(
            tr("Use this model"), tr("Make the plotted model the dock's."), self._adopt
        )
        self.plot = VariogramPlot()
        self.message = plain_label()
        self.table = RowTable(
            {
                tr("Stage"): tr("Each stage adds one term to the one before."),
                tr("Weighted error"): tr(
                    "The curve's misfit to the points, weighted towards short lags."
                ),
                tr("Explained"): tr(
                    "The share of the variogram that the terms so far account for."
                ),
                tr("Model"): tr("The model so far."),
            }
        )
        self.table.setMaximumHeight(8 * self.fontMetrics().height())
        self.column.addLayout(row(self.source, self.reveal, self.resample, None, self.adopt))
        for widget, stretch in (
            (self.truth, 0),
            (self.plot, 1),
            (self.message, 0),
            (self.table, 0),
        ):
            self.column.addWidget(widget, stretch)

        self._seed, self._stage = 0, 0
        self._by_hand: Model | None = None
        self._practice: tuple[object, EmpiricalVariogram | None] = (None, None)
        self._job = Job(self)
        for signal in (
            self._job.finished,
            self.source.activated,
            self.reveal.clicked,
            self.truth.editingFinished,
        ):
            signal.connect(lambda *_: self.refresh())
        self.table.chosen.connect(self._choose)
        self.plot.edited.connect(self._edit)

    def _resample(self) -> None:
        self._seed += 1
        self.refresh()

    def _choose(self, stage: int) -> None:
        self._stage, self._by_hand = stage, None
        self.refresh()

    def _edit(self, model: Model, going: bool) -> None:
        self._by_hand = model
        self.refresh()

    def _shown_model(self) -> Model | None:
        stages: tuple[Stage, ...] = self._job.value or ()
        return self._by_hand or (
            stages[min(self._stage, len(stages) - 1)].model if stages else None
        )

    def _adopt(self) -> None:
        if model := self._shown_model():
            self.session.adopt_model(model)

    def _problem(
        self, practice: bool
    ) -> tuple[EmpiricalVariogram | None, Model | None, tuple[str, ...]]:
        """The variogram to fit, the structures to fit to it, and the locks."""
        if practice:
            truth = parse_model(self.truth.text())
            if self._practice[0] != (truth, self._seed):
                self._practice = (truth, self._seed), practice_variogram(truth, self._seed)
            return self._practice[1], truth, ()
        session, model = self.session, self.session.model
        if model and len(model.structures) < 2:  # staging needs a short and a long one
            model += Spherical(
                ranges=(1.0,) * max((len(s.ranges) for s in model.structures), default=1)
            )
        return session.empirical_to_fit(), model, session.state.fit.locked

    def refresh(self) -> None:
        practice = self.source.currentIndex() == 1
        for widget in (self.reveal, self.resample):
            widget.setVisible(practice)
        self.truth.setVisible(practice and self.reveal.isChecked())
        self.adopt.setVisible(not practice)
        hidden = practice and not self.reveal.isChecked()
        self.table.setVisible(not hidden)
        try:
            empirical, template, locked = self._problem(practice)
        except SillmarkError as error:
            self.message.setText(str(error))
            return
        if empirical is None or template is None:
            self._job.cancel()
        elif (empirical, template, locked) != self._job.key:
            self._by_hand = None
            problem = empirical, template, locked
            self._job.request(problem, lambda: lambda progress: fit_stages(*problem))
        if hidden and empirical and template and not self._by_hand:
            self._by_hand = practice_start(template, empirical)
        stages, model = () if hidden else self._job.value or (), self._shown_model()
        self.table.show_rows(
            [
                [
                    tr(s.name),
                    percent(s.weighted_error),
                    percent(s.explained),
                    s.model.to_text(3),
                ]
                for s in stages
            ],
            -1 if self._by_hand else min(self._stage, len(stages) - 1),
        )
        self.adopt.setEnabled(model is not None)
        self.plot.setEnabled(model is not None)
        if not (empirical and template and model):
            self.message.setText(
                self._job.error
                or (tr("Fitting…") if self._job.busy else self.waiting_text("pairs"))
            )
            return
        samples = None if practice else self.session.samples
        scale = scale_label(model.transform, samples.name) if samples else tr("made-up data")
        truth = (template, tr("truth")) if practice and self.reveal.isChecked() else None
        self.plot.show_variogram(
            empirical, model, scale, samples.distance_unit if samples else "", truth
        )
        text = tr("Click each stage to see what it adds, or drag the handles to fit by eye.")
        if self._by_hand:
            misfit = percent(weighted_error(empirical, model))
            text = tr("Yours: {}, with a weighted error of {}.").format(model.to_text(3), misfit)
        if hidden:
            text += " " + tr("Drag the handles until the bold curve follows the points.")
        self.message.setText(text)
