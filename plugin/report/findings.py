"""Everything that a report tells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.decisions.cautions import RuleArea
from ...core.fitting.compare import Comparison
from ...core.kriging.kriging import Kriging
from ...core.kriging.validation import Validation
from ...core.messages import Note
from ...core.samples.grid import Grid
from ...core.variogram.empirical import EmpiricalVariogram
from ...ui.deciding import Decision
from ...ui.host import Site
from ...ui.sampling import Examined
from ..read.decision_units import JudgedUnits


@dataclass(frozen=True, eq=False)
class Findings:
    layer: str
    site: Site
    kriging: Kriging
    reason: str
    variograms: tuple[EmpiricalVariogram, ...]
    compared: tuple[Comparison, ...]
    validation: Validation
    grid: Grid
    estimate: np.ndarray
    variance: np.ndarray
    bounded: bool
    """Whether a boundary, rather than a rectangle, sets the area."""
    decision: Decision | None
    assumptions: tuple[str, ...]
    simulation: str
    rules: tuple[RuleArea, ...]
    units: JudgedUnits | None
    examined: Examined | None
    notes: tuple[Note, ...]
    command: str
