"""Which samples a likelihood uses, and the blocks into which it divides them.

A joint density is the product of each block's density given all earlier samples. Vecchia's
approximation keeps only some of those. The exact likelihood is the case of one block.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..progress import Progress, report
from ..samples.parts import compact_parts
from ..samples.samples import group_rows

_FIRST, _OWN, _NEAR, _FAR = 120, 40, 48, 12
"""Samples in the first block and in the others, and the near and far ones that a block is given."""
_CLUSTER = 10
_HOLES, _FROM_A_HOLE, _MOST_SEARCHED = 6, 3, 2000


@dataclass(frozen=True, eq=False)
class Block:
    """The first `given` of `rows` are conditioned on. `products` has a column for each pair of
    rows, as `lower_triangle` orders them, with its offset's dx², dx·dy, dy² and so on."""

    rows: np.ndarray
    given: int
    products: np.ndarray
    together: np.ndarray
    """The pairs that lie at one place."""
    variables: np.ndarray | None = None
    kinds: np.ndarray | None = None
    """With several variables, that of each row, and each pair's flat place in a matrix of sills."""


@lru_cache(maxsize=32)
def lower_triangle(size: int) -> np.ndarray:
    """The flat positions below the diagonal of a square matrix."""
    return np.flatnonzero(np.tri(size, k=-1, dtype=bool))


def make_blocks(
    points: np.ndarray,
    exact_up_to: int,
    progress: Progress = None,
    variables: np.ndarray | None = None,
) -> list[Block]:
    """One block, or for many points compact ones, from a coarse scatter down to the finest."""
    if len(points) <= max(exact_up_to, _FIRST):
        return [_block(points, np.arange(len(points)), 0, variables)]
    plain = _without_units(points)
    order = np.lexsort(plain.T)[np.random.default_rng(0).permutation(len(points))]
    if variables is not None:  # the variables at one point come together
        place = group_rows(plain)
        order = np.argsort(np.random.default_rng(0).permutation(len(points))[place], kind="stable")
    groups, start = [order[:_FIRST]], _FIRST
    while start < len(order):
        level = order[start : 4 * start]
        groups += [level[own] for own in compact_parts(plain[level], _OWN)]
        start *= 4
    order, blocks, start = np.concatenate(groups), [], 0
    ordered = plain[order]
    for group in groups:
        report(progress, start / len(order))
        earlier = None if variables is None else variables[order[:start]]
        given = order[_neighbours(ordered[:start], plain[group], earlier)]
        blocks.append(_block(points, np.append(given, group), len(given), variables))
        start += len(group)
    return blocks


def _without_units(points: np.ndarray) -> np.ndarray:
    """Whole numbers, so that ties on a grid fall the same way wherever its origin is."""
    moved = points - points.min(axis=0)
    return np.rint(moved * (2**20 / moved.max()) + 0.123)


def _block(points: np.ndarray, rows: np.ndarray, given: int, variables: np.ndarray | None) -> Block:
    first, second = np.divmod(lower_triangle(len(rows)), len(rows))
    offsets = [axis[first] - axis[second] for axis in points[rows].T]
    products = np.array([offsets[i] * offsets[j] for i, j in zip(*np.triu_indices(len(offsets)))])
    together = np.flatnonzero(~products.any(axis=0))
    if variables is None:
        return Block(rows, given, products, together)
    own = variables[rows]
    kinds = own[first] * (variables.max() + 1) + own[second]
    return Block(rows, given, products, together, own, kinds)


def _neighbours(earlier: np.ndarray, own: np.ndarray, variables: np.ndarray | None) -> np.ndarray:
    """The nearest earlier points, and a few ever farther ones, which inform on long ranges.

    Each variable gets its share, so that a dense one cannot crowd out a sparse one.
    """
    if not len(earlier):
        return np.empty(0, dtype=np.intp)
    ranked = np.argsort(cdist(own, earlier, "sqeuclidean").min(axis=0), kind="stable")
    far = np.geomspace(_NEAR + 4, min(len(ranked) - 1, 20 * _NEAR), _FAR).astype(int)
    if variables is None:
        return ranked[np.append(np.arange(_NEAR), far)]
    present = np.unique(variables)
    near = [ranked[variables[ranked] == n][: 3 * _NEAR // 2 // len(present)] for n in present]
    return np.union1d(np.concatenate(near), ranked[far])


def subset_rows(points: np.ndarray, most: int, holes: np.ndarray | None = None) -> np.ndarray:
    """At most `most` rows: half scattered over the site, and half in small clusters of nearest
    neighbours, which keep the short distances that a scatter would lose.

    The nearest neighbours in a borehole all lie down that hole, and say nothing of the ground
    between holes. So given `holes`, a cluster is a few samples from each of several.
    """
    if len(points) <= most:
        return np.arange(len(points))
    scattered = np.random.default_rng(0).choice(len(points), most, replace=False)
    plain = _without_units(points)
    tree = cKDTree(plain, leafsize=64, balanced_tree=False, compact_nodes=False)
    if holes is None:
        clusters = tree.query(plain[scattered[: most // (2 * _CLUSTER)]], _CLUSTER)[1]
    else:
        centres = scattered[: 3 * most // (4 * _HOLES * _FROM_A_HOLE)]
        reach = min(_HOLES * int(np.bincount(holes).max()), len(points), _MOST_SEARCHED)
        found = tree.query(plain[centres], max(reach, 2))[1]
        clusters = np.concatenate([np.empty(0, int), *(_across(holes, near) for near in found)])
    rows = np.append(clusters, scattered)
    return np.sort(rows[np.sort(np.unique(rows, return_index=True)[1])[:most]])


def _across(holes: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Of rows in order of distance, the first few in each of the first holes."""
    own = holes[near]
    first = own[np.sort(np.unique(own, return_index=True)[1])[:_HOLES]]
    return np.concatenate([near[own == hole][:_FROM_A_HOLE] for hole in first])
