"""A structure as a sum of random waves: the fall-back where circulant embedding fails.

Frequencies drawn from a structure's spectrum give exactly its covariance, at any points and for
any ranges, and the sum of a thousand waves is nearly Gaussian. The spectrum is sampled in strata
that reach far into its tail, so that the finest detail also has many waves, and no stripes.
"""

from __future__ import annotations

import numpy as np

from ..linalg import inner
from ..model.model import Model
from ..model.sills import primary_sill
from ..model.structure import Structure
from .lattice import Lattice

_WAVES = 1000
_ROWS_AT_ONCE = 512
_HIGHEST = 1e12
_LEAST_ROUGH = 1e-3


def too_smooth(model: Model) -> bool:
    """Whether kriging under this model would magnify the slightest roughness in a field."""
    rough = sum(primary_sill(s.sill) for s in model.structures if not s.smooth)
    return model.origin + rough < _LEAST_ROUGH * model.total_sill


class Waves:
    """One structure, on a lattice and at any points."""

    def __init__(self, structure: Structure, lattice: Lattice, points: np.ndarray) -> None:
        self._structure, self._lattice = structure, lattice
        self._offsets = points - lattice.origin
        self._reduction = structure.reduction(len(lattice.origin))
        finest = structure.semivariance(lattice.steps).max() / primary_sill(structure.sill)
        least = 1e-12 if structure.smooth else max(finest / 100, 1e-12)
        tail = np.geomspace(least, 1, _WAVES // 2)
        self._strata = np.union1d(tail, np.linspace(0, 1, _WAVES // 2))

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """One field, on the lattice and at the points."""
        structure, widths = self._structure, np.diff(self._strata)
        shares = self._strata[1:] - widths * rng.uniform(size=len(widths))
        lengths = np.minimum(structure.wave_frequencies(shares), _HIGHEST)
        directions = rng.standard_normal((3, len(widths)))
        directions *= lengths / np.sqrt((directions**2).sum(axis=0))
        frequencies = self._reduction @ directions[: self._reduction.shape[1]]
        amplitudes = np.sqrt(2 * primary_sill(structure.sill) * widths)
        phases = rng.uniform(0, 2 * np.pi, len(widths))
        at_points = np.empty(len(self._offsets))
        for start in range(0, len(at_points), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            waves = np.cos(inner(self._offsets[rows], frequencies.T) + phases)
            at_points[rows] = np.einsum("ij,j->i", waves, amplitudes)
        return self._on_lattice(frequencies, amplitudes * np.exp(1j * phases)), at_points

    def _on_lattice(self, frequencies: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
        """A wave is a product of one factor for each axis, so their sum is a matrix product."""
        shape = self._lattice.shape
        *outer, last = map(_turns, self._lattice.steps @ frequencies, shape)
        if (days := self._lattice.days) is not None:
            outer[0] = np.exp(1j * np.outer(days - days[0], frequencies[2]))
        columns = np.conjugate(last * amplitudes).view(float)
        lines = np.indices(shape[:-1]).reshape(len(outer), -1)
        field = np.empty((lines.shape[1], shape[-1]))
        for start in range(0, len(field), _ROWS_AT_ONCE):
            first, *others = (t[at[start : start + _ROWS_AT_ONCE]] for t, at in zip(outer, lines))
            for factor in others:
                first *= factor
            field[start : start + _ROWS_AT_ONCE] = inner(first.view(float), columns)
        return field.reshape(shape)


def _turns(angles: np.ndarray, count: int) -> np.ndarray:
    """exp(i·k·angle) for k below `count`, as products of coarse and fine turns, to spare sines."""
    side = int(count**0.5) + 1
    fine, coarse = (np.exp(1j * np.outer(np.arange(side) * k, angles)) for k in (1, side))
    return (coarse[:, None] * fine).reshape(-1, len(angles))[:count]
