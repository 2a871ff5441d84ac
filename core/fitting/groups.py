"""Which samples a likelihood uses, and the groups into which Vecchia's approximation divides
them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.spatial import cKDTree

from ..kriging.regression import conditional_groups
from ..progress import Progress
from ..samples.parts import covariate_support, distinct, without_units

_CLUSTER = 10
_HOLES, _FROM_A_HOLE, _MOST_SEARCHED = 6, 3, 2000


@dataclass(frozen=True, eq=False)
class Group:
    """The first `given` of `rows` are conditioned on. The other arrays have an entry for each pair
    of rows, in the order of a lower triangle with its diagonal, column by column."""

    rows: np.ndarray
    given: int
    products: np.ndarray
    """The offset's dx², dx·dy, dy² and so on: one row each."""
    distances: np.ndarray
    together: np.ndarray
    """1 for a pair that lies at one place, and else 0."""
    diagonal: np.ndarray
    """Where each row's pair with itself is."""
    variables: np.ndarray | None = None
    kinds: np.ndarray | None = None
    """With several variables, that of each row, and each pair's flat place in a matrix of sills."""


def make_groups(
    points: np.ndarray,
    exact_up_to: int,
    progress: Progress = None,
    variables: np.ndarray | None = None,
) -> list[Group]:
    """One group, or for many points those of Vecchia's approximation."""
    groups = conditional_groups(points, exact_up_to, variables, progress)
    return [_group(points, rows, given, variables) for rows, given in groups]


def _group(points: np.ndarray, rows: np.ndarray, given: int, variables: np.ndarray | None) -> Group:
    first, second = np.triu_indices(len(rows))
    offsets = [axis[first] - axis[second] for axis in points[rows].T]
    products = np.array([a * b for a, b in combinations_with_replacement(offsets, 2)])
    distances = np.sqrt(sum(offset**2 for offset in offsets))
    pairs = products, distances, 1.0 * (distances == 0), np.flatnonzero(first == second)
    if variables is None:
        return Group(rows, given, *pairs)
    own = variables[rows]
    return Group(rows, given, *pairs, own, own[first] * (variables.max() + 1) + own[second])


def subset_rows(
    points: np.ndarray,
    most: int,
    holes: np.ndarray | None = None,
    covariates: np.ndarray | None = None,
) -> np.ndarray:
    """At most `most` rows: half scattered over the site, and half in small clusters of nearest
    neighbours, which keep the short distances that a scatter would lose.

    The nearest neighbours in a borehole all lie down that hole, and say nothing of the ground
    between holes. So given `holes`, a cluster is a few samples from each of several.

    The rows on which the slopes of any `covariates` depend come before all of these.
    """
    if len(points) <= most:
        return np.arange(len(points))
    scattered = np.random.default_rng(0).choice(len(points), most, replace=False)
    plain = without_units(points)
    tree = cKDTree(plain, leafsize=64, balanced_tree=False, compact_nodes=False)
    if holes is None:
        clusters = tree.query(plain[scattered[: most // (2 * _CLUSTER)]], _CLUSTER)[1]
    else:
        centres = scattered[: 3 * most // (4 * _HOLES * _FROM_A_HOLE)]
        reach = min(_HOLES * int(np.bincount(holes).max()), len(points), _MOST_SEARCHED)
        found = tree.query(plain[centres], max(reach, 2))[1]
        clusters = np.concatenate([np.empty(0, int), *(_across(holes, near) for near in found)])
    rows = np.append(clusters, scattered)
    if covariates is not None:
        rows = np.append(covariate_support(points, covariates, most // 4), rows)
    return np.sort(distinct(rows)[:most])


def _across(holes: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Of rows in order of distance, the first few in each of the first holes."""
    own = holes[near]
    first = distinct(own)[:_HOLES]
    return np.concatenate([near[own == hole][:_FROM_A_HOLE] for hole in first])
