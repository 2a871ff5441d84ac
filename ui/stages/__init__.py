"""What is computed from what. A stage may use the results of those before it."""

from __future__ import annotations

from . import categories, deciding, kriging, sampling, variography
from .stage import Stage

STAGES: dict[str, Stage] = {
    **variography.STAGES,
    **kriging.STAGES,
    **deciding.STAGES,
    **sampling.STAGES,
    **categories.STAGES,
}
