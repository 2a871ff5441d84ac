"""`sillmark:diagnose`."""

from __future__ import annotations

from ...ui.text import tr
from ..write.tables import table_of
from .base import Algorithm
from .run import Run

_NUMBERS = {
    "SMALLEST_LAG": "Smallest resolvable lag",
    "SPACING": "Spacing of the samples",
    "SHARE_BEYOND": "Share of the variance beyond the Nyquist limit",
    "MEASUREMENT_ERROR": "Measurement error, as a variance",
}


class DiagnoseAlgorithm(Algorithm):
    key = "diagnose"
    doing = "Finding the intervals"
    summary = (
        "Tells what the samples can and cannot say of the variogram, in 2-D. Each row is one of the"
        " model's parameters, with its 90 % profile-likelihood interval and a verdict. An upper end"
        " that the samples do not fix is left empty.\nWith replicates or a laboratory precision, it"
        " also splits the nugget into measurement error and unresolved variation."
    )
    steps = ("scale_warnings", "examined")

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Intervals"))
        self.add_numbers({key: tr(label) for key, label in _NUMBERS.items()})

    def compute(self, run: Run) -> None:
        found = run["examined"]
        seen, intervals = found.diagnosis.resolution, found.diagnosis.intervals
        for text in (
            found.diagnosis.at_spacing.text,
            *found.summary,
            *(interval.text for interval in intervals),
        ):
            run.say(text)
        share = found.spectrum.share_beyond if run["used_model"].bounded else None
        figures = seen.smallest_lag, seen.spacing, share, found.split and found.split.error
        run.results |= dict(zip(_NUMBERS, figures))
        numbers = ("value", "best", "lower", "upper")
        columns = {
            "parameter": [each.name for each in intervals],
            **{name: [float(getattr(each, name)) for each in intervals] for name in numbers},
            "verdict": [each.verdict for each in intervals],
            "meaning": [each.text for each in intervals],
        }
        run.tables["OUTPUT"] = table_of(
            tr("Intervals for {}").format(run.state.data.field), columns
        )
