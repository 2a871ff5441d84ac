"""What a map can hide: high samples, high detection limits, and the effect of the non-detect
rule."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..fitting.fit import fit_model
from ..kriging.checks import check_threshold
from ..messages import Note, SillmarkError, counted, listed, number
from ..model.model import Model
from ..progress import Progress, split, staged
from ..samples.collect import NON_DETECT_RULES, treat_non_detects
from ..samples.grid import Grid
from ..samples.samples import BELOW, Samples
from ..simulation.guards import check_dimensions
from ..simulation.simulation import REALIZATIONS, Simulation
from .amounts import Interval


def hidden_rows(samples: Samples, grid: Grid, estimate: np.ndarray, threshold: float) -> np.ndarray:
    """The positions of the samples above the threshold whose cell in the map `estimate` is not.

    The grid may be one window of a larger map.
    """
    check_threshold(threshold)
    check_dimensions(samples, grid)
    rows = np.flatnonzero(samples.exceeds(threshold))
    cells = grid.locate(samples.coordinates[rows])
    return rows[(cells >= 0) & (np.ravel(estimate)[cells] <= threshold)]


def hidden_note(samples: Samples, rows: Any, threshold: float) -> tuple[Note, ...]:
    """The warning for the `hidden_rows` of all windows together, in any order."""
    named = samples.ids_where(np.unique(np.asarray(rows, dtype=np.intp)))
    if not named:
        return ()
    text = (
        f"The smooth map stays below {number(threshold)} at {counted(len(named), 'sample')} above"
        f" it (id {listed(named)}): the estimate hides hot spots, so base decisions on the zones."
    )
    return (Note("hidden-exceedances", text, named),)


def limits_above(samples: Samples, threshold: float) -> tuple[Note, ...]:
    """Warn of non-detects whose limit is above the threshold, since they cannot show compliance.

    Give samples that were read with the rule `censored`. The other rules do not mark non-detects.
    """
    check_threshold(threshold)
    samples = samples.variable(0)
    named = samples.ids_where((samples.censoring == BELOW) & (samples.values > threshold))
    if not named:
        return ()
    text = (
        f"The detection limit is above {number(threshold)} for {counted(len(named), 'non-detect')}"
        f" (id {listed(named)}), so the ground there is not shown to be clean: ask the laboratory"
        " for a lower limit."
    )
    return (Note("limits-above-threshold", text, named),)


@dataclass(frozen=True)
class RuleArea:
    """One rule's own model and area, in squares of the grid's unit; or why it has none.

    In 3-D it has a `volume` in place of the area.
    """

    rule: str
    model: Model | None
    area: Interval | None
    notes: tuple[Note, ...] = ()
    volume: Interval | None = None


def areas_by_rule(
    samples: Samples,
    grid: Grid,
    threshold: float,
    *,
    transform: str = "auto",
    count: int = REALIZATIONS,
    cell_shares: np.ndarray | None = None,
    progress: Progress = None,
    **settings: Any,
) -> tuple[RuleArea, ...]:
    """The area or volume above the threshold under each rule for non-detects, with its own fit.

    Give samples read as `censored`. `settings` go to `Simulation`. All rules share its seed.
    `cell_shares` is an image of the share of each cell that counts.
    """
    check_threshold(threshold)
    check_dimensions(samples, grid)
    if not samples.censored.any():
        raise SillmarkError(
            "The samples have no non-detects, so there are no rules to compare. Choose a field"
            " that has results such as <0.05."
        )
    results, failures = [], []
    for rule, stage in staged(progress, NON_DETECT_RULES):
        fitting, preparing, simulating = split(stage, 2, 1, 2)
        try:
            treated = treat_non_detects(samples, rule)
            fitted = fit_model(treated, transform=transform, progress=fitting)
        except SillmarkError as error:  # dropping may leave too few
            failures.append(error)
            results.append(RuleArea(rule, None, None, (Note("rule-failed", str(error)),)))
            continue
        simulation = Simulation(treated, fitted.model, grid, progress=preparing, **settings)
        summary = simulation.summarize(
            count, threshold=threshold, cell_shares=cell_shares, progress=simulating
        )
        area = None if grid.levels else Interval.of(summary.areas(threshold))
        volume = Interval.of(summary.volumes(threshold)) if grid.levels else None
        results.append(RuleArea(rule, fitted.model, area, fitted.notes + summary.notes, volume))
    if len(failures) == len(results):
        raise failures[0]
    return tuple(results)
