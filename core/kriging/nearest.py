"""Kriging with a search neighbourhood: one small system for each target, solved in batches.

What makes it fast: nearby targets are taken together, so the covariances among all of their
neighbours are computed once and then only gathered, and the closest targets share the elimination
of the neighbours that they have in common.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..model.covariance import Points, own_sills
from ..model.model import Model
from ..parallel import run_jobs
from ..progress import Progress, report
from ..samples.parts import compact_parts
from .drift import Drift, independent_basis
from .observations import Fallback, Moments, Observations
from .search import Finder, Search
from .sharing import GROUP, Groups, eliminate, grouped, singly, submatrices
from .stability import solve_stack, sound_factor
from .system import Covariances

_BATCH_ENTRIES = 800_000


@dataclass(frozen=True)
class _Batch:
    """Some targets, all of their neighbours, and each one's positions among those, or -1."""

    rows: np.ndarray
    targets: Points
    observations: Observations
    neighbours: np.ndarray


class Nearest:
    """The neighbourhood of a `Search`. With several variables, each is searched on its own."""

    def __init__(
        self, model: Model, observations: Observations, drift: Drift, search: Search
    ) -> None:
        self.model, self.observations, self.drift, self.search = model, observations, drift, search
        self.description, self.exact = str(search), True
        numbers = observations.sites.variable_numbers()
        self._finders = [
            Finder(
                search,
                observations.sites,
                np.flatnonzero(numbers == n),
                observations.places,
                observations.holes,
            )
            for n in range(model.variable_count)
        ]

    def replace(self, observations: Observations) -> Nearest:
        return Nearest(self.model, observations, self.drift, self.search)

    def solve(
        self,
        targets: Points,
        block: np.ndarray | None = None,
        progress: Progress = None,
        executor: Executor | None = None,
        barred: np.ndarray | None = None,
    ) -> Moments:
        result, done = Moments.unknown(len(targets)), 0
        work = partial(_solve_batch, self.model, self.drift, block)
        for rows, moments in run_jobs(work, self._batches(targets, barred), executor):
            result.put(rows, moments)
            done += len(rows)
            report(progress, done / len(targets))
        return result

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Moments:
        left_out = self.observations.take(rows)
        moments = self.solve(left_out.sites, progress=progress, barred=left_out.places)
        return moments.measured(own_sills(self.model.error, left_out.sites))

    def _batches(self, targets: Points, barred: np.ndarray | None) -> Iterator[_Batch]:
        width = min(self.search.max_samples * len(self._finders), len(self.observations))
        step = max(min(_BATCH_ENTRIES // width**2, 2000), 1)
        positions = np.empty(len(self.observations) + 1, dtype=np.intp)
        for rows in compact_parts(targets.coordinates, step):
            points, places = targets.coordinates[rows], None if barred is None else barred[rows]
            found = [finder.neighbours(points, places) for finder in self._finders]
            counts = np.column_stack([(own >= 0).sum(axis=1) for own in found])
            own = targets.take(rows).variable_numbers()
            enough = counts[np.arange(len(rows)), own] >= self.search.min_samples
            if enough.any():
                yield from self._compact(targets, rows[enough], np.hstack(found)[enough], positions)

    def _compact(
        self, targets: Points, rows: np.ndarray, found: np.ndarray, positions: np.ndarray
    ) -> Iterator[_Batch]:
        """Halve a batch of scattered targets until sharing their covariances pays.

        `positions` is scratch space, with which the distinct neighbours are found without a sort.
        """
        every = found[found >= 0]
        positions[every] = numbers = np.arange(len(every))
        used = every[positions[every] == numbers]
        if len(rows) > 1 and len(used) ** 2 > max(found.size * found.shape[1], 40_000):
            for half in compact_parts(targets.coordinates[rows], (len(rows) + 1) // 2):
                yield from self._compact(targets, rows[half], found[half], positions)
            return
        positions[used], positions[-1] = numbers[: len(used)], -1
        yield _Batch(rows, targets.take(rows), self.observations.take(used), positions[found])


def _solve_batch(
    model: Model, drift: Drift, block: np.ndarray | None, batch: _Batch
) -> tuple[np.ndarray, Moments]:
    """Solve [K F; Fᵀ 0]·[weights; μ] = [k; f] for each target, in units of the total sill."""
    sites, neighbours, scale = batch.observations.sites, batch.neighbours, model.total_sill
    origin, covariances = sites.coordinates.mean(axis=0), Covariances(model, batch.observations)
    columns, wanted = drift.columns(sites, origin), drift.columns(batch.targets, origin)
    matrix, sizes = covariances.matrix()
    towards, own = covariances.towards(batch.targets, block)
    basis = independent_basis(columns[neighbours] * (neighbours >= 0)[..., None])
    dropped = ~basis.any(axis=1)[:, drift.constant_count :]
    # Elimination squares the drift columns, which would lose the digits of any far from zero.
    middle = columns.mean(axis=0) * (np.arange(columns.shape[1]) >= drift.constant_count)
    columns, wanted = (raw - raw[:, :1] * middle for raw in (columns, wanted))
    basis[:, :1] += (middle @ basis)[:, None]

    # Its rows and columns: the samples, the drift, the values, and no sample. Then target rows.
    count, size = len(sites), len(sites) + columns.shape[1] + 2
    table = np.zeros((size + len(own), size))
    table[:count, :count] = matrix / scale
    table[:count, count:-2], table[:count, -2] = columns, batch.observations.values
    table[count:size, :count] = table[:count, count:].T
    table[size:, :count], table[size:, count:-2] = towards / scale, wanted

    shares = model.bounded and len(own) >= GROUP
    groups = grouped(batch.targets.coordinates, neighbours) if shares else singly(neighbours)
    if groups.common.size and sound_factor(matrix, sizes) is None:
        groups = singly(neighbours)  # each target then gets the jitter that its own system needs
    mean, explained, lagrange, stabilised = _solve_groups(table, groups, basis, sizes / scale)
    variance = np.maximum(own - scale * explained, 0.0)
    return batch.rows, Moments(
        mean,
        variance,
        variance + 2 * scale * np.einsum("tp,tp->t", lagrange, wanted),
        dropped.any(axis=1) * np.uint8(Fallback.DRIFT) | stabilised * np.uint8(Fallback.STABILISED),
    )


def _solve_groups(
    table: np.ndarray, groups: Groups, basis: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, ...]:
    """For each target: the estimate, solution · right side, μ, and whether a jitter was added.

    `basis` makes each target's drift columns independent. An empty slot, or a column that the
    basis drops, has a row of the identity.
    """
    size, drifts, others = table.shape[1], basis.shape[1], groups.others.shape[1]
    fixed = np.broadcast_to(np.arange(size - drifts - 2, size), (len(groups.members), drifts + 2))
    rows = np.hstack([groups.others % size, fixed, size + groups.members])
    across = others + drifts + 2
    left, explained = eliminate(table, groups.common, rows, across)

    targets, first = np.unique(groups.members, return_index=True)
    group, member = np.divmod(first, groups.members.shape[1])
    own, width = groups.own[group, member], groups.own.shape[2]
    tail = np.broadcast_to(np.arange(others, across - 1), (len(targets), drifts + 1))
    slots = np.hstack([own % across, tail])
    # The last column is that of the values, and the last two rows are theirs and the target's.
    rows = np.column_stack([slots, across + member]) + (group * left.shape[1])[:, None]
    whole = submatrices(left.reshape(-1, across), rows, slots)
    whole[:, :, width:-1] = whole[:, :, width:-1] @ basis
    whole[:, width:-2] = basis.transpose(0, 2, 1) @ whole[:, width:-2]
    matrix, values, right = whole[:, :-2, :-1], whole[:, -2, :-1], whole[:, -1, :-1]
    np.einsum("tii->ti", matrix)[...] += np.hstack([own < 0, ~basis.any(axis=1)])

    scales = np.append(sizes[groups.others], np.ones((len(groups.others), 1)), axis=1)
    solution, stabilised = solve_stack(matrix, right, scales[group[:, None], own])
    return (
        np.einsum("ti,ti->t", solution, values) - whole[:, -1, -1],
        np.einsum("ti,ti->t", solution, right) + explained[group, across + member],
        np.einsum("tpq,tq->tp", basis, solution[:, width:]),
        stabilised,
    )
