"""What is believed of a variogram before the samples are seen: weak, independent normal priors.

Lengths are relative to the site, and sills to the values' variance, so no unit matters.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from ..model.families import Exponential, Matern
from ..model.model import Model
from ..model.sills import primary_sill
from ..samples.transforms import TRANSFORMS
from .likelihood import Likelihood

PLUME_DEVIATIONS = (1.5, 3.0)
"""Values that span many orders of magnitude fade from a source, smoothly and over a long way.
Between these standard deviations of their logs, each pair below goes from its first to its last."""
RANGE_SHARES, RANGE_SPREADS = (1 / 3, 0.45), (1.0, 0.7)
"""The range is about this share of the site's diagonal. Each spread is a deviation in logs."""
NUGGET_SPREADS = (2.0, 1.4)
TYPICAL_SMOOTHNESSES = (0.7, 1.0)
VERTICAL_SHARE, VERTICAL_SPREAD = 1 / 2, 1.0
ANISOTROPY_SPREAD = 0.5
"""Of each of ln(major/minor)·cos(2·azimuth) and ln(major/minor)·sin(2·azimuth)."""
ELONGATED = 3.0
"""A site that is more elongated than this, as along a road, may owe its shape to its pattern."""
DEVIATION_SPREAD = 0.25
LOCAL_SPREAD = 0.35
"""Of the standard deviation from one part of a site to another."""
NUGGET_ODDS = 0.5
"""The nugget over the partial sill."""
LOG_NUGGET = 0.15
"""In logarithms, results repeat to about a third of their value, however widely the site varies."""
SMOOTHNESS_SPREAD = 0.6
SMOOTHNESSES = np.array([0.3, 0.5, 0.75, 1.0, 1.5, 2.5])
"""The smoothness is taken to the nearest of these, so that few tables are needed."""
_SPAN = 8.0
"""A site, or a road, spans at most this many times the lower quartile of its pairs' distances."""
ERROR_SPREAD = 1.5
"""With replicates, of the measurement error over the rest of the nugget."""


@dataclass(frozen=True)
class Shapes:
    """The parameters of many models of one structure, with an entry for each model."""

    sill: np.ndarray
    nugget: np.ndarray
    error: np.ndarray
    major: np.ndarray
    minor: np.ndarray
    vertical: np.ndarray
    azimuth: np.ndarray
    smoothness: np.ndarray


class Priors:
    """The priors for some evidence. A model is a vector of `size` standard normal scores: of the
    anisotropy (two), the range, the total sill, the nugget and the smoothness; then of the vertical
    range if there is depth, and last of the measurement error if there are replicates."""

    def __init__(self, likelihood: Likelihood) -> None:
        evidence = likelihood.evidence
        samples, (low, high) = evidence.samples, evidence.whole.bounds
        self._scale = likelihood.transform, likelihood.trend
        self._dimension, self._replicated = samples.dimension, evidence.replicated
        diagonal = float(np.hypot(*(high - low)[:2])) or evidence.whole.diagonal
        length = min(diagonal, _sampled_length(samples.coordinates))
        apart = length < diagonal / _SPAN
        self._axis, self._elongation = (0.0, 0.0) if apart else _elongation(samples.coordinates)
        self._along_spread = math.hypot(ANISOTROPY_SPREAD, self._elongation)
        self._vertical = VERTICAL_SHARE * float((high - low)[2:].sum())
        # Censored values vary less at their limits than their true values do.
        self._deviation = likelihood.variance**0.5 * (1 + float(samples.censored.mean()))
        # This prior is centred on the samples, so it may weigh only a quarter as much as they do.
        spare = max(samples.place_count - likelihood.columns.shape[1], 3)
        self._spread = max(DEVIATION_SPREAD, (4 / (2 * spare)) ** 0.5)
        in_logs = self._deviation if TRANSFORMS[likelihood.transform].power == 0 else 0.0
        self._odds = min(LOG_NUGGET / in_logs**2, NUGGET_ODDS) if in_logs else NUGGET_ODDS
        share, self._range_spread, self._nugget_spread, self._smoothness = (
            float(np.interp(in_logs, PLUME_DEVIATIONS, pair))
            for pair in (RANGE_SHARES, RANGE_SPREADS, NUGGET_SPREADS, TYPICAL_SMOOTHNESSES)
        )
        self._range = share * length
        self.size = 6 + bool(self._vertical) + self._replicated

    def _shrinking(self, cosine: Any) -> Any:
        """On an elongated site, it is the range along it that goes with the site's length."""
        return cosine / 2 * min(self._elongation, 1.0)

    def with_local_sills(self, scores: np.ndarray) -> np.ndarray:
        """Rows of scores, with their total sills spread more widely.

        The posterior is of the site's overall variance, but real ground is calm in some parts and
        erratic in others. So the variance at any one place is less certain.
        """
        sills, result = scores[:, 3], scores.copy()
        added = LOCAL_SPREAD / self._spread
        widening = math.hypot(sills.std(), added) / max(sills.std(), 1e-9)
        # The shift keeps the mean of the standard deviations.
        result[:, 3] = sills.mean() + widening * (sills - sills.mean()) - added * LOCAL_SPREAD / 2
        return result

    def anisotropy(self, scores: np.ndarray) -> np.ndarray:
        """The first two scores, as departures from isotropy."""
        return scores[:2] + np.array([self._elongation / self._along_spread, 0.0])

    def shapes(self, scores: np.ndarray) -> Shapes:
        """The parameters for each row of scores."""
        along, across, length, deviation, odds, smoothness, *others = scores.T
        cosine, sine = self._elongation + self._along_spread * along, ANISOTROPY_SPREAD * across
        stretch = np.exp(np.hypot(cosine, sine) / 2)
        length = self._range * np.exp(self._range_spread * length - self._shrinking(cosine))
        total = (self._deviation * np.exp(self._spread * deviation)) ** 2
        sill = total / (1 + np.maximum(self._odds * np.exp(self._nugget_spread * odds), 1e-6))
        error = np.zeros(len(scores))
        if self._replicated:
            error = (total - sill) / (1 + np.exp(-ERROR_SPREAD * others[-1]))
        vertical = length
        if self._vertical:
            vertical = self._vertical * np.exp(VERTICAL_SPREAD * others[0])
        wanted = math.log(self._smoothness) + SMOOTHNESS_SPREAD * smoothness
        nearest = np.abs(np.log(SMOOTHNESSES) - wanted[:, None]).argmin(axis=1)
        return Shapes(
            sill,
            total - sill - error,
            error,
            length * stretch,
            length / stretch,
            vertical,
            (self._axis + np.degrees(np.arctan2(sine, cosine)) / 2) % 180,
            SMOOTHNESSES[nearest],
        )

    def models(self, scores: np.ndarray) -> list[Model]:
        """The model for each row of scores, with its values rounded."""
        shapes, models = self.shapes(scores), []
        for at, smoothness in enumerate(shapes.smoothness.tolist()):
            sill, nugget, error, major, minor, vertical = (
                float(f"{getattr(shapes, name)[at]:.4g}")
                for name in ("sill", "nugget", "error", "major", "minor", "vertical")
            )
            azimuth = round(shapes.azimuth[at]) % 180 if major > minor else 0
            ranges = (major, minor, vertical)[: self._dimension]
            ranges = ranges[:1] if len(set(ranges)) == 1 else ranges
            structure = (
                Exponential(sill, ranges, azimuth)
                if smoothness == 0.5
                else Matern(sill, ranges, azimuth, nu=smoothness)
            )
            models.append(Model((structure,), nugget, error, *self._scale))
        return models

    def log_density(self, model: Model) -> float:
        """Of any model, over the logs of its sills and ranges and its angles, but for a constant.

        Nested structures may divide their sill in any way, and their ranges may differ more.
        """
        sills = [primary_sill(structure.sill) for structure in model.structures]
        scores, density = [], 0.0
        if model.bounded:
            scores.append(math.log(model.total_sill**0.5 / self._deviation) / self._spread)
        if model.origin and sum(sills):
            scores.append(math.log(model.origin / sum(sills) / self._odds) / self._nugget_spread)
        if self._replicated and model.error and model.nugget:
            ratio = primary_sill(model.error) / primary_sill(model.nugget)
            scores.append(math.log(ratio) / ERROR_SPREAD)
        for structure, sill in zip(model.structures, sills):
            density += math.log(sill / sum(sills)) if sill else 0.0
            plan = np.log([length for length in structure.ranges[:2] if length < math.inf])
            cosine = 0.0
            if len(plan) == 2:
                ratio, turn = plan[0] - plan[1], 2 * math.radians(structure.azimuth - self._axis)
                cosine = ratio * math.cos(turn)
                scores.append((cosine - self._elongation) / self._along_spread)
                scores.append(ratio * math.sin(turn) / ANISOTROPY_SPREAD)
                density += math.log(abs(ratio) / ANISOTROPY_SPREAD + 0.01)  # polar coordinates
            if len(plan):
                length = plan.mean() + self._shrinking(cosine) - math.log(self._range)
                scores.append(length / (self._range_spread * len(sills)))
            if self._vertical and len(structure.ranges) == 3 and structure.ranges[2] < math.inf:
                scores.append(math.log(structure.ranges[2] / self._vertical) / VERTICAL_SPREAD)
        return density - float(np.square(scores).sum()) / 2


def _sampled_length(points: np.ndarray) -> float:
    """The length of the ground that is sampled, without the gaps between separate sites."""
    places = np.unique(points[:, :2], axis=0)
    return _SPAN * float(np.quantile(pdist(places), 0.25)) if len(places) > 1 else math.inf


def _elongation(points: np.ndarray) -> tuple[float, float]:
    """The azimuth of a long site, and half the log of how much more than `ELONGATED` it is.

    Both are zero for a compact site, and for samples on a line, which show no width.
    """
    plan = points[:, :2] - points[:, :2].mean(axis=0)
    axes = np.linalg.eigh(plan.T @ plan)[1]
    width, length = np.ptp(plan @ axes, axis=0)
    if not 1e-3 * length < width < length / ELONGATED:
        return 0.0, 0.0
    return math.degrees(math.atan2(*axes[:, 1])) % 180, math.log(length / width / ELONGATED) / 2
