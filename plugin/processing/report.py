"""`sillmark:report`."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingParameterFileDestination

from ...core.decisions.cautions import RuleArea, hidden_exceedances
from ...core.fitting.advice import advise
from ...core.fitting.compare import compare_models
from ...core.kriging.kriging import Kriging
from ...core.kriging.verdict import verdict
from ...core.messages import Note, SillmarkError
from ...core.model.model import Model
from ...core.variogram.depth import depth_directions
from ...core.variogram.empirical import (
    EmpiricalVariogram,
    bin_all_pairs,
    make_directions,
)
from ...core.workflow.settings.variography import ValidationSettings
from ...core.workflow.state import OPTIONS, State
from ...ui.deciding import compare_rules
from ...ui.host import Site
from ...ui.preview import krige_images
from ...ui.stages.kriging import MOST_SCORED, benefit, score
from ...ui.text import tr
from ..read.decision_units import UnitReader
from ..report.findings import Findings
from ..report.resolution import examined_if_possible
from ..report.sections import write_report
from .commands import command_line, command_words
from .run import Run
from .sampled import AREA, MAPPED_BEYOND, READING, SAMPLES, SEARCH
from .simulated import AMOUNTS, SIMULATION, SimulatedAlgorithm


class ReportAlgorithm(SimulatedAlgorithm):
    key = "report"
    doing = "Writing the report"
    summary = (
        "Writes one self-contained HTML file, and on request a PDF, for a reader who must be"
        " convinced. It has the findings, every warning, the maps, the account of the data, the"
        " model and those it was compared with, the cross-validation, and the command that"
        " reproduces it.\nWith a threshold it adds the zones and the area above it; with decision"
        " units, a table of them."
    )
    settings = (*SAMPLES, "model", *AREA, "threshold", "confidence", "units", "unit_name_field")
    advanced = (
        *AMOUNTS,
        *("probability_method", "realizations", "seed", *SIMULATION),
        *("precision", "precision_unit"),
        *("reason", "lag_width", "max_lag", *SEARCH, *READING, *MAPPED_BEYOND),
    )

    def add_parameters(self) -> None:
        destination = QgsProcessingParameterFileDestination
        self.addParameter(destination("OUTPUT", tr("Report"), "HTML (*.html)", None, True))
        self.addParameter(destination("PDF", tr("Report as PDF"), "PDF (*.pdf)", None, True, False))
        self.add_model_output()

    def open(self, run: Run) -> None:
        self._paths = {key: path for key in ("OUTPUT", "PDF") if (path := run.file(key))}
        if not self._paths:
            raise SillmarkError("No output was asked for. Give a file for OUTPUT or PDF.")
        super().open(run)
        units = None if run.state.depth.three_d else run.source("UNITS")
        if units is None and "UNITS" in run.wanted:
            run.note(
                [Note("no-units", tr("Decision units are left out, as they are in 2-D only."))]
            )
        self._units = units and UnitReader(units, run.state, run.transform_context)
        self._words = command_words(self, run.where[0], run.where[1])

    def compute(self, run: Run) -> None:
        document = write_report(self._find(run))
        for key, path in self._paths.items():
            is_pdf = key == "PDF" or path.suffix.lower() == ".pdf"
            run.batch.write(path, document.as_pdf() if is_pdf else document.as_html().encode())
            run.results[key] = str(path)

    def _find(self, run: Run) -> Findings:
        state, site = run.state, self.read_site(run, run.progress(0, 0.03))
        area, samples, threshold = self.area(run, site), site.samples, state.output.threshold
        kriging = self.kriging(run, site, 0.03, 0.15)
        model = kriging.model
        (estimate, variance), audit = krige_images(
            site, kriging, area, ("estimate", "variance"), run.progress(0.15, 0.2)
        )
        withheld = ValidationSettings("holes" if state.depth.three_d else "samples")
        validation = score(kriging, withheld, None, run.progress(0.2, 0.23), MOST_SCORED)
        helps = benefit(kriging, withheld, None, run.progress(0.23, 0.25))
        variograms = _variograms(run, site, model)
        run.note(
            audit.map_notes()
            + tuple(n for n in advise(model, variograms[0], samples) if n.topic != "few-pairs")
            + verdict(validation)
            + helps
        )
        try:
            options = {"transform": model.transform, "trend": model.trend}
            compared = compare_models(
                site.drift_samples, progress=run.progress(0.25, 0.4), **options
            )
        except SillmarkError as error:
            compared = ()
            run.note([Note("not-compared", f"No other model could be compared. {error}")])
        examined = examined_if_possible(run, site, model, run.progress(0.4, 0.5))
        decision = None
        rules: tuple[RuleArea, ...] = ()
        if threshold is not None:
            run.note(hidden_exceedances(samples, area.grid, estimate, threshold))
            decision = self.decision(run, site, area, model, 0.5, 0.65)
            if site.as_reported.censored.any():
                settings = state.fit.transform, state.simulation, state.kriging
                rules = compare_rules(area, site, threshold, *settings, run.progress(0.65, 0.85))
        units = self._units.judge(site, model, run.progress(0.85, 1)) if self._units else None
        run.note(units.notes if units else ())
        reason = (
            run.metadata.get("REASON") or state.fit.reason or tr("This model was set by the user.")
        )
        pinned = {"MODEL": str(model), "REASON": reason, "SEED": str(state.simulation.seed or 0)}
        outputs = {key: Path(path).name for key, path in self._paths.items()}
        return Findings(
            run.metadata["LAYER"],
            site,
            kriging,
            reason,
            variograms,
            compared,
            validation,
            area.grid,
            estimate,
            variance,
            bool(state.area.boundary),
            decision,
            _assumptions(state),
            run.metadata["METHOD"],
            rules,
            units,
            examined,
            tuple(run.notes),
            command_line(self.key, {**self._words, **pinned, **outputs}),
        )


def _assumptions(state: State) -> tuple[str, ...]:
    """What the volume, the mass and the cost rest on."""
    names = [name for name in AMOUNTS[state.depth.three_d : -1] if state[name] is not None]
    words = [f"{tr(OPTIONS[name].label)} {state[name]:g}" for name in names]
    if "unit_cost" in names:
        words[-1] += " / " + tr(OPTIONS["cost_basis"].choices[state["cost_basis"]]).lower()
    return tuple(words)


def _variograms(run: Run, site: Site, model: Model) -> tuple[EmpiricalVariogram, ...]:
    """Along the model's axes, for each variable and each pair of them."""
    samples = site.drift_samples
    samples = Kriging(samples, model).completed() if samples.censored.any() else samples
    azimuths = [(model.main_azimuth + turn) % 180 for turn in (0, 90)] * model.anisotropic
    flat = samples.dimension == 2
    directions = make_directions(azimuths) if flat else depth_directions(samples, model)
    binned = bin_all_pairs(
        samples,
        directions,
        transform=model.transforms,
        trend=model.trend,
        progress=run.progress(0.25, 0.25),
        **dict(run.state.variogram.binning()),
    )
    return tuple(pairs.variogram(directions) for pairs in binned.values())
