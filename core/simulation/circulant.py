"""Circulant embedding: the lattice is part of a torus, on which an FFT makes the field."""

from __future__ import annotations

import itertools
import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import fft

from ..kriging.search import Search
from ..kriging.tiling import isotropic_frame
from ..model.model import Model
from ..model.sills import primary_sill
from ..model.structure import Structure
from ..progress import Progress, report, split
from .chain import Chain, earlier_neighbours
from .lattice import Lattice
from .waves import too_smooth

_NEGLIGIBLE = 1e-5
"""A correlation below this is allowed to wrap around the torus."""
_CLIPPED = 0.005
"""Negative eigenvalues may hold this share of the variance that is new at each node."""
_LARGEST_TORUS = 24_000_000
_NODES_AT_ONCE = 24_000_000
"""Of all threads' tori together, at 8 bytes a node."""
_MOST_GROWTH = 4
"""How many times larger the lattice may become in order to take in the points."""
_NEARBY_POINTS = 12
_SLAB = 200_000


class Embedding:
    """Those of a model's structures that embed, on a lattice and at distinct points near it.

    Each point is drawn given the nodes around it and the nearest points before it, so it varies
    within its cell as the model says. The structures that do not embed are `left_out`.
    """

    def __init__(
        self, model: Model, lattice: Lattice, points: np.ndarray, progress: Progress = None
    ) -> None:
        self._margin = 3 if len(lattice.shape) < 3 else 2
        self._lattice, self._window = lattice.around(points, self._margin)
        self.structures: list[Structure] = []
        room = _MOST_GROWTH * max(math.prod(lattice.shape), 10_000)
        embedding, linking = split(progress, 0, 1)
        even = lattice.days is None
        if even and math.prod(self._lattice.shape) <= room and not too_smooth(model):
            self._embed(model.structures, primary_sill(model.nugget), embedding)
        self.left_out = [s for s in model.structures if s not in self.structures]
        if self.structures:
            self._link(points, linking)

    def _embed(self, structures: Sequence[Structure], nugget: float, progress: Progress) -> None:
        if not structures:
            return
        lattice = self._lattice
        reaches = np.array([_reach(structure, lattice) for structure in structures])
        torus = [fft.next_fast_len(int(n + r)) for n, r in zip(lattice.shape, reaches.max(axis=0))]
        if math.prod(torus) > _LARGEST_TORUS:
            shorter = [s for s, r in zip(structures, reaches) if r.sum() < reaches.sum(1).max()]
            self._embed(shorter, nugget, progress)
            return
        total, kept = np.zeros(torus, dtype=np.float32), []
        for structure in structures:
            report(progress, 0)
            spectrum = _spectrum(structure, lattice.steps, torus)
            clipped = -np.minimum(spectrum, 0.0).mean(dtype=float)
            if clipped <= _CLIPPED * (nugget + _roughness(structure, lattice.steps)):
                total += np.maximum(spectrum, 0.0)
                kept.append(structure)
        if len(kept) < len(structures):  # the others may need a smaller torus
            self._embed(kept, nugget, progress)
            return
        self.structures, self._amplitudes = kept, np.sqrt(total / total.size)
        self._room = threading.Semaphore(max(_NODES_AT_ONCE // total.size, 1))

    def _link(self, points: np.ndarray, progress: Progress) -> None:
        lattice = self._lattice
        around = range(1 - self._margin, 1 + self._margin)
        stencil = np.array(list(itertools.product(around, repeat=len(lattice.shape))))
        strides = np.cumprod([1, *lattice.shape[:0:-1]])[::-1]
        corners = np.floor(lattice.indices(points)).astype(np.intp)
        nodes = (corners @ strides)[:, None] + stencil @ strides
        self._nodes = np.unique(nodes)
        model = Model(tuple(self.structures))
        stretched = points @ isotropic_frame(model, points.shape[1])
        searching, solving = split(progress, 1, 9)
        others = earlier_neighbours(stretched, 0, Search(_NEARBY_POINTS), searching)
        others = np.where(others < 0, -1, others + len(self._nodes))
        self._chain = Chain(
            model,
            np.vstack([lattice.points(self._nodes), points]),
            np.hstack([self._nodes.searchsorted(nodes), others]),
            solving,
        )

    def draw_pair(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Two independent fields, on the lattice and at the points: the parts of a complex one."""
        with self._room:
            pair = self._on_lattice(rng)
        at_points = self._chain.draw(pair.reshape(2, -1)[:, self._nodes], rng)
        return pair[(slice(None), *self._window)], at_points

    def _on_lattice(self, rng: np.random.Generator) -> np.ndarray:
        """Two fields in single precision, which halves time and memory.

        Only rough models are embedded, so the rounding does not matter.
        """
        noise = rng.standard_normal((*self._amplitudes.shape, 2), dtype=np.float32)
        field = noise.view(np.complex64)[..., 0]
        field *= self._amplitudes
        # What is cut off needs no further FFT, and the last axis is the quickest.
        for axis, size in reversed(list(enumerate(self._lattice.shape))):
            field = fft.fft(field, axis=axis, overwrite_x=True)
            field = field[(slice(None),) * axis + (slice(size),)]
        return np.stack([field.real, field.imag])


def _reach(structure: Structure, lattice: Lattice) -> np.ndarray:
    """For how many nodes along each axis the correlation lasts, up to the lattice's own size."""
    distances = np.geomspace(0.5, 512, 81)
    lasting = np.flatnonzero(np.abs(structure.correlation(distances.copy())) > _NEGLIGIBLE)
    distance = distances[min(lasting.max(initial=0) + 1, len(distances) - 1)]
    reduced = lattice.steps @ structure.reduction(len(lattice.origin))
    rates, axes = np.linalg.eigh(reduced @ reduced.T)
    half_widths = distance * np.sqrt(axes**2 @ (1 / np.maximum(rates, 1e-30)))
    return np.ceil(np.minimum(half_widths, lattice.shape))


def _spectrum(structure: Structure, steps: np.ndarray, torus: Sequence[int]) -> np.ndarray:
    """The eigenvalues of the covariance among the nodes of the torus."""
    first, *others = np.ix_(*(np.rint(fft.fftfreq(size) * size) for size in torus))
    rates = (steps @ structure.reduction(steps.shape[1])).T
    half = np.empty((*torus[:-1], torus[-1] // 2 + 1), dtype=complex)
    slab = max(_SLAB // math.prod(torus[1:]), 1)
    for start in range(0, torus[0], slab):
        lags = first[start : start + slab], *others
        squared: Any = sum(sum(lag * rate for lag, rate in zip(lags, own)) ** 2 for own in rates)
        half[start : start + slab] = fft.rfft(structure.correlation(np.sqrt(squared)))
    half = fft.fftn(half, axes=range(len(torus) - 1), overwrite_x=True)
    # The other half follows, since the spectrum is the same at opposite frequencies.
    stored = (primary_sill(structure.sill) * half.real).astype(np.float32)
    opposite = [-np.arange(size) % size for size in torus]
    opposite[-1] = opposite[-1][stored.shape[-1] :]
    return np.concatenate([stored, stored[np.ix_(*opposite)]], axis=-1)


def _roughness(structure: Structure, steps: np.ndarray) -> float:
    """A sixth of the variance of a second difference.

    This is about the variance of a node given its two neighbours.
    """
    second = (4 * structure.semivariance(steps) - structure.semivariance(2 * steps)) / 3
    return max(float(second.min()), 1e-11 * primary_sill(structure.sill))
