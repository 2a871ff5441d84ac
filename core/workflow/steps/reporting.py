"""The steps that only the report takes."""

from __future__ import annotations

from ...model.model import Model
from ...planning.intervals import diagnose_parameters
from ...planning.resolution import Spectrum
from ...progress import Progress
from ...samples.samples import Samples
from ..graph import step
from ..site import Site
from .planning import Examined, examined


@step("Finding the intervals", cost=1.5, flat=True, undated=True, on_demand=True)
def examined_briefly(
    site: Site,
    samples: Samples,
    used_model: Model,
    spectrum: Spectrum,
    precision: float | None,
    precision_unit: str,
    progress: Progress,
) -> Examined:
    """Without the band around the variogram, which takes most of the time."""
    found = diagnose_parameters(samples, used_model, progress)
    return examined(site, used_model, found, spectrum, precision, precision_unit)
