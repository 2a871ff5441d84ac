"""Unconditional Gaussian fields of mean zero, on a lattice and at scattered points together."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..model.covariance import SAME_PLACE, Points
from ..model.model import Model
from ..model.sills import primary_sill, sill_matrix
from ..progress import Progress, staged
from ..samples.samples import group_rows
from .circulant import Embedding
from .lattice import Lattice
from .waves import Waves


class Places:
    """The distinct places among some points, and those of them that are nodes of a lattice.

    Point i lies at `points[of_point[i]]`. The place `on_node[k]` is the node `nodes[k]`.
    """

    def __init__(self, lattice: Lattice, points: np.ndarray) -> None:
        self.of_point = group_rows(points)
        first = np.unique(self.of_point, return_index=True)[1]
        # A chain of points keeps long ranges best if its first links span the whole site.
        order = np.random.default_rng(0).permutation(len(first))
        self.points, self.of_point = points[first[order]], np.argsort(order)[self.of_point]
        indices = np.clip(np.rint(lattice.indices(self.points)), 0, np.array(lattice.shape) - 1)
        nodes = np.ravel_multi_index(tuple(indices.astype(np.intp).T), lattice.shape)
        apart = np.abs(lattice.points(nodes) - self.points).max(axis=1)
        self.on_node = np.flatnonzero(apart <= SAME_PLACE * np.abs(points).max(initial=0.0))
        self.nodes = nodes[self.on_node]


class Fields:
    """Draws of a bounded model of one variable, with its nugget but without measurement error."""

    def __init__(
        self, model: Model, lattice: Lattice, points: np.ndarray, progress: Progress = None
    ) -> None:
        self._shape, self._places = lattice.shape, Places(lattice, points)
        self._nugget = primary_sill(model.nugget)
        model = replace(model, structures=tuple(s for s in model.structures if s.sill))
        points = self._places.points
        self.embedding = Embedding(model, lattice, points, progress)
        self._waves = [Waves(structure, lattice, points) for structure in self.embedding.left_out]

    def draw_pair(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Two independent fields: on the flattened lattice and at the points, one row each."""
        places = self._places
        if self.embedding.structures:
            on_lattice, at_places = self.embedding.draw_pair(rng)
        else:
            on_lattice, at_places = np.zeros((2, *self._shape)), np.zeros((2, len(places.points)))
        for waves in self._waves:
            for row in range(2):
                field, values = waves.draw(rng)
                on_lattice[row] += field
                at_places[row] += values
        if self._nugget:
            for array in (on_lattice, at_places):
                array += self._nugget**0.5 * rng.standard_normal(array.shape, dtype=array.dtype)
        on_lattice = on_lattice.reshape(2, -1)
        at_places[:, places.on_node] = on_lattice[:, places.nodes]
        return on_lattice, at_places[:, places.of_point]


class JointFields:
    """Draws of a linear model of co-regionalisation: independent fields of sill 1, mixed.

    Each of the `sites` gets its own variable, and the lattice gets the first `wanted` variables.
    """

    def __init__(
        self, model: Model, lattice: Lattice, sites: Points, wanted: int, progress: Progress = None
    ) -> None:
        self._variables, self._shape = sites.variable_numbers(), (wanted, math.prod(lattice.shape))
        terms = [(Model(nugget=1.0), model.nugget)]
        terms += [(replace(s, sill=1.0).as_model(), s.sill) for s in model.structures]
        self._terms: list[tuple[Fields, np.ndarray]] = []
        for (unit, sill), stage in staged(progress, terms):
            if len(loadings := _loadings(sill_matrix(sill, model.variable_count))):
                self._terms.append((Fields(unit, lattice, sites.coordinates, stage), loadings))

    def draw_pair(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """As `Fields.draw_pair`, with one flattened lattice after another in each row."""
        on_lattice = np.zeros((2, *self._shape), dtype=np.float32)
        at_sites = np.zeros((2, len(self._variables)))
        for fields, loadings in self._terms:
            for loading in loadings:
                field, values = fields.draw_pair(rng)
                at_sites += loading[self._variables] * values
                for variable in range(self._shape[0]):
                    on_lattice[:, variable] += float(loading[variable]) * field
        return on_lattice.reshape(2, -1), at_sites


def _loadings(sills: np.ndarray) -> np.ndarray:
    """The fewest rows A with Aᵀ·A = `sills`. Correlations are factorised, since the variables'
    units may differ by many powers of ten."""
    deviations = np.sqrt(np.diag(sills))
    scale = np.where(deviations > 0, deviations, 1.0)
    shares, vectors = np.linalg.eigh(sills / np.outer(scale, scale))
    kept = shares > 1e-12
    return (vectors[:, kept] * np.sqrt(shares[kept])).T * deviations
