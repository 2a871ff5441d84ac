"""The one container for measured values."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..limits import MAX_SAMPLES
from ..messages import Note, SillmarkError, counted

BELOW, DETECTED, ABOVE = -1, 0, 1
_PER_ROW = ("coordinates", "values", "censoring", "ids", "variables", "holes", "covariates")
_UNSET: Any = None


@dataclass(frozen=True, eq=False)
class Samples:
    """Values at points, in the data's own units.

    - `coordinates`: one row a sample, as (east, north) or (east, north, up), in one linear unit.
    - `values`: the result, or its limit where `censoring` is -1 (below) or +1 (above).
    - `ids`: whole numbers by which notes name the rows. By default, their positions.
    - `variables`: 0 for the variable to be mapped, and 1, 2, … for secondary ones.
    - `holes`: rows of one borehole share a number. By default each place is a hole of its own.
    - `covariates`: one column for each external drift.
    - `name` and `unit` are the first variable's; `secondaries` has (name, unit) for the others.
    - `notes` and `rows_read`: what was done to the user's rows, and how many there were.
    - `timed`: the third coordinate is time in days, and the `holes` are wells.
    - `drawn_from`: if these are the samples of one round, the samples of all rounds.

    Rows at one place are replicates. `collect_samples` builds samples from untidy rows.
    """

    coordinates: np.ndarray = field(repr=False)
    values: np.ndarray = field(repr=False)
    censoring: np.ndarray = field(default=_UNSET, repr=False)
    ids: np.ndarray = field(default=_UNSET, repr=False)
    variables: np.ndarray = field(default=_UNSET, repr=False)
    holes: np.ndarray | None = field(default=None, repr=False)
    covariates: np.ndarray = field(default=_UNSET, repr=False)
    name: str = "value"
    unit: str = ""
    distance_unit: str = ""
    notes: tuple[Note, ...] = ()
    rows_read: int | None = None
    secondaries: tuple[tuple[str, str], ...] = ()
    timed: bool = False
    drawn_from: Samples | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        count = len(self.coordinates)
        check_sample_count(count)
        self._keep("coordinates", as_coordinates(self.coordinates), float)
        if self.timed and self.dimension != 3:
            raise SillmarkError("Samples in time need three coordinates: east, north and the day.")
        self._keep("values", self.values, float)
        self._keep("censoring", self.censoring, np.int8, np.zeros(count))
        self._keep("ids", self.ids, np.int64, np.arange(count))
        self._keep("variables", self.variables, np.intp, np.zeros(count))
        if self.holes is not None:
            self._keep("holes", np.unique(self.holes, return_inverse=True)[1], np.intp)
        covariates = np.empty((count, 0)) if self.covariates is None else self.covariates
        self._keep("covariates", np.column_stack([covariates]), float)
        if not np.isin(self.censoring, (BELOW, DETECTED, ABOVE)).all():
            raise SillmarkError("`censoring` must be -1 (below), 0 (measured) or 1 (above).")
        if not count or self.variables.min() < 0 or not np.bincount(self.variables).all():
            raise SillmarkError("Give samples for each variable, numbered 0, 1, 2, … in turn.")

    def _keep(self, name: str, given: Any, dtype: Any, default: Any = None) -> None:
        """Store a checked, read-only copy, so that cached results cannot go stale."""
        try:
            array = np.array(default if given is None else given, dtype=dtype)
        except (TypeError, ValueError):
            raise SillmarkError(
                f"`{name}` must be numbers. collect_samples reads text such as <0.05."
            ) from None
        table = name in ("coordinates", "covariates")
        if array.ndim != 1 + table or len(array) != len(self.coordinates):
            raise SillmarkError(
                f"`{name}` has shape {array.shape}, but there are {len(self.coordinates):,} points."
                " Give one for each point."
            )
        if not np.isfinite(array).all():
            raise SillmarkError(
                f"`{name}` has missing or infinite entries."
                " Remove those rows, or let collect_samples leave them out and list them."
            )
        array.flags.writeable = False
        object.__setattr__(self, name, array)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def dimension(self) -> int:
        """2 or 3."""
        return self.coordinates.shape[1]

    @property
    def variable_count(self) -> int:
        return int(self.variables.max()) + 1

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each variable."""
        named = (self.name, *(name for name, _ in self.secondaries))
        unnamed = (f"variable {at + 1}" for at in range(len(named), self.variable_count))
        return (*named, *unnamed)[: self.variable_count]

    @property
    def units(self) -> tuple[str, ...]:
        """The unit of each variable."""
        units = (self.unit, *(unit for _, unit in self.secondaries))
        return (units + ("",) * self.variable_count)[: self.variable_count]

    @property
    def censored(self) -> np.ndarray:
        """True for the censored values: non-detects, and results above the measuring range."""
        return self.censoring != DETECTED

    @property
    def lowest_reported(self) -> float | None:
        """The lowest result or limit of the first variable, or None if it has no non-detects."""
        own = self.variable(0)
        return float(own.values.min()) if (own.censoring == BELOW).any() else None

    def exceeds(self, threshold: float) -> np.ndarray:
        """True for the results of the first variable that are known to be above the threshold.

        A result of `>1000` exceeds 1000, and a non-detect exceeds nothing.
        """
        above = np.where(self.censoring == ABOVE, self.values >= threshold, self.values > threshold)
        return above & (self.censoring != BELOW) & (self.variables == 0)

    @cached_property
    def fingerprint(self) -> str:
        """16 hexadecimal digits that change with any row, and are the same on any machine."""
        digest = hashlib.sha256(b"timed" * self.timed)
        for name in _PER_ROW:
            if (array := getattr(self, name)) is not None:
                digest.update(f"{name}{array.shape}".encode())
                digest.update(array.astype("<f8" if array.dtype.kind == "f" else "<i8").tobytes())
        return digest.hexdigest()[:16]

    @cached_property
    def places(self) -> np.ndarray:
        """A number for each row. Replicates (one variable at one point) share their number."""
        return group_rows(np.column_stack([self.coordinates, self.variables]))

    @property
    def place_count(self) -> int:
        return int(self.places.max()) + 1

    @cached_property
    def hole_numbers(self) -> np.ndarray:
        """0, 1, 2, … for each borehole. With no `holes`, for each place on the map."""
        return group_rows(self.coordinates[:, :2]) if self.holes is None else self.holes

    @cached_property
    def strays(self) -> np.ndarray:
        """True for a few points that lie ten times as far from the middle as all the others."""
        flat = self.coordinates[:, :2]
        distance = np.hypot(*(flat - np.median(flat, axis=0)).T)
        outer = np.sort(distance)[max(int(0.8 * len(self)) - 1, 3) :]
        gaps = np.flatnonzero((outer[1:] > 10 * outer[:-1]) & (outer[:-1] > 0))
        return distance > (outer[gaps[0]] if len(gaps) else np.inf)

    @cached_property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The bounding box of the samples, without strays: its lowest and its highest corner."""
        site = self.coordinates[~self.strays]
        return site.min(axis=0), site.max(axis=0)

    @property
    def diagonal(self) -> float:
        """The length of the diagonal of the bounding box."""
        return float(np.linalg.norm(self.bounds[1] - self.bounds[0]))

    def take(self, rows: np.ndarray) -> Samples:
        """The samples at these positions, or where this mask is true."""
        arrays = {name: getattr(self, name) for name in _PER_ROW}
        chosen = {name: array[rows] for name, array in arrays.items() if array is not None}
        return replace(self, **chosen)

    def in_plan(self) -> Samples:
        """The same rows without their third coordinate."""
        return replace(self, coordinates=self.coordinates[:, :2], timed=False)

    def variable(self, index: int) -> Samples:
        """The rows of one variable, as samples of a single variable."""
        if self.variable_count == 1 and index == 0:
            return self
        check_variable(index, self.variable_count)
        name, unit = self.names[index], self.units[index]
        single = replace(self, variables=_UNSET, name=name, unit=unit, secondaries=())
        return single.take(self.variables == index)

    def ids_where(self, rows: np.ndarray) -> tuple[int, ...]:
        """The ids of some rows, as a `Note` holds them."""
        return tuple(self.ids[rows].tolist())


def check_sample_count(count: int) -> None:
    """Refuse more rows than the stated limit."""
    if count > MAX_SAMPLES:
        raise SillmarkError(
            f"There are {counted(count, 'row')}, and the limit is {MAX_SAMPLES:,}."
            " Filter the layer, or map one part of the site at a time."
        )


def check_variable(index: int, count: int) -> None:
    """Refuse the number of a variable that is not there."""
    if not 0 <= index < count:
        raise SillmarkError(f"There is no variable {index}. Use a number from 0 to {count - 1}.")


def as_coordinates(points: Any) -> np.ndarray:
    """`points` as a table of floats with two or three columns."""
    try:
        array = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise SillmarkError(
            "Coordinates must be numbers, one row a point: (east, north) or (east, north, up)."
        )
    return array


def group_rows(keys: np.ndarray) -> np.ndarray:
    """0, 1, 2, … for each distinct row of `keys`. Several times as fast as `np.unique(axis=0)`."""
    order = np.lexsort(keys.T)
    starts = np.zeros(len(keys), dtype=bool)
    for column in keys.T:
        starts[1:] |= np.diff(column[order]) != 0
    groups = np.empty(len(keys), dtype=np.intp)
    groups[order] = np.cumsum(starts)
    return groups
