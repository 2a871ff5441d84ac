"""Fitting as its user sees it: samples in, a model out."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from ..messages import Note, choose
from ..model.families import Exponential
from ..model.file import as_model
from ..model.model import Model
from ..model.structure import Term
from ..model.text import agreed_transform
from ..progress import Progress, part
from ..samples.collect import check_varies
from ..samples.samples import Samples
from ..variogram.empirical import EmpiricalVariogram, empirical_variogram
from .least_squares import fit_least_squares, weighted_error

METHODS = ("auto", "wls")


@dataclass(frozen=True)
class Fit:
    """A fitted model, the method that gave it, and in one sentence why it looks as it does."""

    model: Model
    method: str
    reason: str
    notes: tuple[Note, ...] = ()
    record: dict[str, Any] = field(default_factory=dict, repr=False)


def fit_model(
    samples: Samples,
    template: Term | str | None = None,
    *,
    method: str = "auto",
    transform: str = "auto",
    locked: Collection[str] = (),
    empirical: EmpiricalVariogram | None = None,
    progress: Progress = None,
) -> Fit:
    """Fit the structures of `template`, and say how. See `fit`."""
    choose(method, METHODS, "fitting method")
    check_varies(samples)
    start = as_model(template or Exponential())
    scale = agreed_transform(None if start.transform == "none" else start.transform, transform)
    if empirical is None:
        anisotropic = any(len(structure.ranges) > 1 for structure in start.structures)
        empirical = empirical_variogram(
            samples,
            azimuths=(0, 45, 90, 135) if anisotropic else None,
            transform=scale,
            trend=start.trend,
            progress=part(progress, 0, 0.7),
        )
    model = fit_least_squares(empirical, start, locked, part(progress, 0.7, 1))
    record = {
        "method": "wls",
        "field": samples.name,
        "samples": len(samples),
        "locked": sorted(locked),
        "lag_width": empirical.lag_width,
        "max_lag": empirical.max_lag,
        "weighted_error": weighted_error(empirical, model),
    }
    return Fit(model, "wls", "Fitted to the variogram by weighted least squares.", (), record)


def fit(
    samples: Samples,
    template: Term | str | None = None,
    *,
    method: str = "auto",
    transform: str = "auto",
    locked: Collection[str] = (),
    progress: Progress = None,
) -> Model:
    """A model for the samples.

    `template` names the structures, as in `Nugget() + Spherical() + Exponential()`. One with two
    ranges is fitted with its anisotropy. The template's values matter only where `locked` names
    them, as `Model.parameters` does: `locked=["nugget", "1.azimuth"]`.
    """
    return fit_model(
        samples, template, method=method, transform=transform, locked=locked, progress=progress
    ).model
