"""What a cross-validation means, in plain words."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from ..messages import Note, counted, listed
from .validation import Validation


def verdict(validation: Validation) -> tuple[Note, ...]:
    """Whether the map beats the plain mean, whether its intervals hold, and any outliers."""
    scored = np.isfinite(validation.zscore)
    count = int(scored.sum())
    if count < 5:
        return ()
    observed = validation.scaled_observed[scored]
    errors = observed - validation.prediction.scaled_estimate[scored]
    explained = 1 - float((errors**2).mean() / observed.var(ddof=1)) if np.ptp(observed) else 0.0
    notes = []
    if not validation.samples.censored.any():  # the detections alone are no fair test
        text = f"On the model's scale, the map explains {explained:.0%} of the variance."
        if explained < 0.1:
            text = "The map is hardly better than the mean of all samples: sample closer together."
        notes.append(Note("explained", text.replace("%", " %"), warning=explained < 0.1))

    coverage = validation.coverage()
    if abs(coverage - 0.9) > 0.02 + 2 * (0.09 / len(validation.samples)) ** 0.5:
        fault = "too narrow" if coverage < 0.9 else "wider than they need to be"
        text = (
            f"The 90 % intervals cover {100 * coverage:.0f} % of the samples, so they are {fault}:"
            " fit again, or try another transform."
        )
        notes.append(Note("coverage", text))
    far = scored & (np.abs(validation.zscore) > -ndtri(0.005 / count))
    if named := validation.samples.ids_where(far):
        text = (
            f"Cross-validation finds {counted(len(named), 'sample')} very different from the"
            f" samples nearby (id {listed(named)}): look for a hot spot or an error."
        )
        notes.append(Note("outliers", text, named))
    return tuple(notes)
