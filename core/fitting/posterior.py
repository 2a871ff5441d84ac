"""The posterior distribution of models, by adaptive multiple importance sampling.

No random numbers are used: the points are a fixed, evenly spread sequence.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import logsumexp, ndtri

from ..messages import SillmarkError
from ..progress import Progress, report
from .likelihood import Likelihood
from .many_likelihoods import ManyLikelihoods
from .priors import Priors

_EACH_ROUND, _MOST_ROUNDS = 128, 8
_ENOUGH = 100
"""The effective number of points at which sampling ends."""
_FEWEST_TO_ADAPT = 16
_WIDENED = 1.15
_STEPS = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19]) % 1


class Posterior:
    """Weighted points among the `priors`' scores. It starts rough, until `refine` is called."""

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood, self.priors = likelihood, Priors(likelihood)
        self._evaluate, size = ManyLikelihoods(likelihood), self.priors.size
        self.points, self._densities = np.empty((0, size)), np.empty(0)
        self._proposals: list[tuple[np.ndarray, np.ndarray]] = []
        self._sample(np.zeros(size), np.eye(size))

    def _sample(self, centre: np.ndarray, covariance: np.ndarray) -> None:
        """One more round. All points are weighted as draws from all the proposals together."""
        factor = _WIDENED * np.linalg.cholesky(covariance)
        numbers = len(self.points) // 2 + 1 + np.arange(_EACH_ROUND // 2)
        scores = ndtri(np.outer(numbers, _STEPS[: len(centre)]) % 1)
        points = centre + np.vstack([scores, -scores]) @ factor.T
        densities = self._evaluate(self.priors.shapes(points)) - (points**2).sum(axis=1) / 2
        self.points = np.vstack([self.points, points])
        self._densities = np.append(self._densities, densities)
        if not np.isfinite(self._densities).any():
            raise SillmarkError("No model fits these samples. Check them, or type a model.")
        self._proposals.append((centre, np.linalg.inv(factor)))
        proposed = [
            np.log(inverse.diagonal()).sum() - (((self.points - own) @ inverse.T) ** 2).sum(1) / 2
            for own, inverse in self._proposals
        ]
        self._log_weights = self._densities - logsumexp(proposed, axis=0) - np.log(_EACH_ROUND)

    @property
    def log_evidence(self) -> float:
        """The log of the likelihood's mean under the priors."""
        return float(logsumexp(self._log_weights))

    def weights(self, power: float = 1.0) -> np.ndarray:
        weights = np.exp(power * (self._log_weights - self._log_weights.max()))
        return weights / weights.sum()

    def _moments(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        centre = weights @ self.points
        departures = self.points - centre
        return centre, (weights * departures.T) @ departures + 1e-4 * np.eye(len(centre))

    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the covariance of the scores."""
        return self._moments(self._flattened())

    def _flattened(self) -> np.ndarray:
        """The weights, flattened if too few points would carry them."""
        for power in 0.8 ** np.arange(60):
            weights = self.weights(power)
            if _effective(weights) >= _FEWEST_TO_ADAPT:
                break
        return weights

    def refine(self, progress: Progress = None) -> None:
        while _effective(self.weights()) < _ENOUGH and len(self._proposals) < _MOST_ROUNDS:
            report(progress, 1 - 0.6 ** len(self._proposals))
            self._sample(*self.moments())

    def representatives(self, count: int) -> np.ndarray:
        """Equally weighted points that stand for all, by least energy distance.

        They are then moved a little, to have the mean and the spread of each score exactly.
        """
        weights = self._flattened()
        centre, covariance = self._moments(weights)
        spread = np.sqrt(covariance.diagonal())
        kept = np.flatnonzero(weights > 0.02 / len(weights))
        points, weights = self.points[kept], weights[kept]
        apart = cdist(points / spread, points / spread)
        to_all = np.einsum("ij,j->i", apart, weights / weights.sum())
        chosen: list[int] = []
        for turn in range(3 * count):  # after the first pass, each in turn is chosen again
            chosen = chosen[1:] if turn >= count else chosen
            chosen.append(int(np.argmin(to_all - apart[chosen].sum(axis=0) / (len(chosen) + 1))))
        departures = points[chosen] - points[chosen].mean(axis=0)
        return centre + departures * spread / np.maximum(departures.std(axis=0), spread / 1.5)


def _effective(weights: np.ndarray) -> float:
    return 1 / float(weights @ weights)
