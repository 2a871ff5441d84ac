"""Fisher's information on a variogram, and what one more sample would add to it.

A new measurement's error e, given the others, has variance σ². Let Kᵢ be the change of the
covariance with parameter i, Dᵢ the variance of e under Kᵢ, and Hᵢ its covariances under Kᵢ with
the standardised contrasts of the samples. The measurement adds to the restricted information

    Dᵢ·Dⱼ/(2·σ⁴) + Hᵢ·Hⱼ/σ².

Taking a sample s turns each other error e into e − β·eₛ, so D and H need only low-rank updates.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh

from ..kriging.system import System
from ..linalg import inner, inverse_from_factor
from ..model.covariance import CovarianceTo, Points
from ..progress import Progress, report
from .constraints import semivariance_rates


class Information:
    """The `matrix` for the named parameters, each in its own `units`, as samples from a pool of
    places are added to those of a system. The model must have some measurement error."""

    def __init__(
        self,
        system: System,
        pool: np.ndarray,
        names: Sequence[str],
        units: np.ndarray,
        progress: Progress = None,
    ) -> None:
        model, observations = system.model, system.observations
        count = len(observations)
        drift = system.drift_coefficients(np.eye(count))
        strengths, vectors = eigh(inverse_from_factor(system.factor) - inner(drift, drift))
        contrasts = (vectors * np.sqrt(np.maximum(strengths, 0.0))).T
        weights = np.ascontiguousarray(system.interpolate(Points(pool), np.eye(count)).T)
        sites = Points(np.vstack([observations.sites.coordinates, pool]))

        def of_errors(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """The errors' covariances with one another, and with the samples."""
            rows = matrix[count:] - inner(weights, matrix[:, :count])
            return rows[:, count:] - inner(rows[:, :count], weights), rows[:, :count]

        covariance = CovarianceTo(model, sites).among()
        own = np.append(observations.noise, np.zeros(len(pool))) + model.parameters()["error"]
        self._errors = of_errors(covariance + np.diag(own))[0]
        offsets = sites.coordinates[:, None] - sites.coordinates
        among, crossed, known = [], [], []
        for done, (name, unit) in enumerate(zip(names, units)):
            report(progress, done / len(names))
            if name == "error":
                rate = unit * np.eye(len(sites))
            else:  # contrasts ignore a constant, so −γ serves as the covariance
                rate = -unit * semivariance_rates(model, offsets, [name])[0]
            with_errors, with_samples = of_errors(rate)
            among.append(with_errors)
            crossed.append(inner(with_samples, contrasts))
            known.append(inner(contrasts, inner(contrasts, rate[:count, :count])).ravel())
        self.matrix = inner(np.array(known), np.array(known)) / 2
        self._among, self._crossed = np.array(among), np.stack(crossed, axis=1)
        self._products = self._crossed @ self._crossed.transpose(0, 2, 1)
        self._least = 0.5 * own[-1]

    def increments(self) -> np.ndarray:
        """What a sample at each place of the pool would add to the matrix."""
        variance = np.maximum(self._errors.diagonal(), self._least)
        rates = self._among.diagonal(axis1=1, axis2=2).T / variance[:, None]
        return rates[:, :, None] * rates[:, None] / 2 + self._products / variance[:, None, None]

    def add(self, row: int) -> None:
        """Count in a sample at one place of the pool, which cannot be taken again."""
        self.matrix = self.matrix + self.increments()[row]
        variance = self._errors[row, row]
        shares = self._errors[row] / variance
        self._errors -= np.outer(shares, shares * variance)
        columns = self._among[:, row].copy()
        own = columns[:, row, None].copy()
        for matrix, half in zip(self._among, columns - own * shares / 2):
            matrix -= inner(np.column_stack([shares, half]), np.column_stack([half, shares]))
        taken = self._crossed[row].copy()
        for crossed, share in zip(self._crossed, shares):
            crossed -= share * taken
        newest = (columns - own * shares).T / np.sqrt(variance)
        self._crossed = np.concatenate([self._crossed, newest[:, :, None]], axis=2)
        self._products = self._crossed @ self._crossed.transpose(0, 2, 1)
