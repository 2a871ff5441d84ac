"""From a layer to `Samples`, with any secondary variables and rasters."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsRasterLayer

from ...core.lab import doubtful_companions, guess_companions, read_column
from ...core.messages import Note, SillmarkError, counted, listed
from ...core.progress import Progress, part
from ...core.samples.collect import collect_samples
from ...core.samples.combine import combine_samples
from ...core.samples.samples import Samples
from ...core.workflow.settings.data import DataSettings
from ...core.workflow.state import Source
from ...ui.host import Site
from ..categories import category_site, is_categorical
from ..crs import distance_unit, metres_per_unit
from .covariates import Covariates
from .depths import is_named_as_depth
from .rows import RowReader, Rows

_LABEL = re.compile(
    r"(location|loc|sample|station|well|site|(bore)?hole)?[ _]?(id|name|code)?", re.I
)
_MOST_LABELLED = 50_000


@dataclass(frozen=True)
class Layers:
    """The layers, or Processing sources, that a `Source` names."""

    samples: Any
    selection: Sequence[int] | None = None
    secondary: Any = None
    rasters: Sequence[QgsRasterLayer] = ()


class _Field:
    """One field of results, with the fields that qualify it."""

    def __init__(self, data: DataSettings, source: Any) -> None:
        self.data, self._notes = _with_companions(data, source.fields().names())
        self._depths = [name for name in source.fields().names() if is_named_as_depth(name)]
        self.names = [data.field, *_companions(self.data).values()]

    def samples(self, rows: Rows) -> tuple[Samples, Samples, Samples]:
        """By the chosen rules; with non-detects as bounds; and so, but merged by their maximum."""
        data = self.data
        column = read_column(
            rows.cells[data.field],
            ids=rows.ids,
            qualifier_name=data.qualifier_field,
            decimal=data.decimal,
            negatives_are_limits=data.negatives_are_limits,
            **{role: rows.cells.get(name) for role, name in _companions(data).items()},
        )
        if data.unit and column.unit and data.unit != column.unit:
            raise SillmarkError(
                f"The layer gives its results in {column.unit}, not in {data.unit}. Clear the unit."
            )

        def collect(rule: str, duplicates: str = data.duplicates) -> Samples:
            samples = collect_samples(
                rows.points,
                column,
                ids=rows.ids,
                non_detects=rule,
                duplicates=duplicates,
                excluded=data.excluded,
                name=data.field,
                distance_unit=distance_unit(rows.crs),
            )
            holes, notes = rows.holes_of(samples.ids), self._notes + rows.notes + samples.notes
            return replace(samples, holes=holes, unit=samples.unit or data.unit, notes=notes)

        samples = collect(data.non_detects)
        reported = samples if data.non_detects == "censored" else collect("censored")
        if data.duplicates != "mean" or all(n.topic != "duplicates" for n in reported.notes):
            return samples, reported, reported
        if self._depths and rows.heights is None:
            text = (
                f"Rows at one place were merged, but the layer has a field “{self._depths[0]}”: if"
                " they are from several depths, choose the depth field, or filter to one depth."
            )
            samples = replace(samples, notes=(*samples.notes, Note("merged-depths", text)))
        return samples, reported, collect("censored", "maximum")


class SiteReader:
    """Opens the layers when it is made, on the GUI thread, and reads them on any."""

    def __init__(
        self, layers: Layers, source: Source, context: QgsCoordinateTransformContext
    ) -> None:
        data, depth, secondaries = source.data, source.depth, source.secondaries
        secondaries.check(data.field)
        others = layers.samples if layers.secondary is None else layers.secondary
        self._field = _Field(data, layers.samples)
        self._others = [_Field(data.for_layer("", n), others) for n in secondaries.secondary_fields]
        names = [name for other in self._others for name in other.names]
        self._other_rows = None
        if layers.secondary is not None:
            self._other_rows = RowReader(others, names, depth, context)
        names = self._field.names + names * (layers.secondary is None)
        self._label = _label_field(layers.samples)
        self._rows = RowReader(
            layers.samples, [*names, self._label], depth, context, layers.selection
        )
        self._covariates = Covariates(layers.rasters, context) if layers.rasters else None
        self._holds = source.holds
        self._collocated = secondaries.covariate_use == "collocated"

    def _labels(self, rows: Rows) -> dict[int, str]:
        cells = rows.cells[self._label].tolist() if self._label else []
        return {key: cell for key, cell in zip(rows.ids.tolist(), cells) if isinstance(cell, str)}

    def __call__(self, progress: Progress = None, like: Site | None = None) -> Site:
        """Given another site, the samples are in its CRS, and must be in its unit."""
        rows = self._rows(part(progress, 0, 0.8), like)
        if is_categorical(self._holds, rows.cells[self._field.data.field]):
            return category_site(rows, self._field.data)
        samples, reported, highest = self._field.samples(rows)
        if like and like.samples.unit and samples.unit and like.samples.unit != samples.unit:
            raise SillmarkError(
                f"One layer is in {like.samples.unit} and the other in {samples.unit}."
                " Convert one, so that both are in the same unit."
            )
        other_rows = self._other_rows(part(progress, 0.8, 1), rows) if self._other_rows else rows
        if others := [other.samples(other_rows)[0] for other in self._others]:
            samples = combine_samples(samples, *others)
        covariates = None
        if self._covariates:
            covariates = partial(self._covariates.at, rows.crs)
            samples = _with_covariates(samples, covariates(samples.coordinates), self._covariates)
        samples.fingerprint  # noqa: B018 (cached here, off the GUI thread)
        excluded = rows.points[np.isin(rows.ids, self._field.data.excluded)]
        metres, collocated = metres_per_unit(rows.crs), self._collocated and bool(covariates)
        return Site(
            samples,
            reported,
            rows.crs,
            metres,
            excluded,
            rows.downward,
            covariates,
            collocated,
            highest=highest,
            labels=self._labels(rows),
            span=rows.span_of(samples.ids[(samples.variables == 0) & ~samples.strays]),
        )


def _label_field(source: Any) -> str:
    """The field that names the samples, where they are few enough to be known by name."""
    texts = [field.name() for field in source.fields() if not field.isNumeric()]
    named = [name for name in texts if _LABEL.fullmatch(name)]
    return named[0] if named and source.featureCount() <= _MOST_LABELLED else ""


def _with_covariates(samples: Samples, table: np.ndarray, rasters: Covariates) -> Samples:
    """Only the first variable needs them."""
    first, names = samples.variables == 0, listed([f"“{name}”" for name in rasters.names])
    lacking = first & np.isnan(table).any(axis=1)
    if (first & ~lacking).sum() < 3 + table.shape[1]:
        raise SillmarkError(f"Too few samples lie on data of {names}. Check its CRS and extent.")
    for name, column in zip(rasters.names, table[first & ~lacking].T):
        if not np.ptp(column):
            raise SillmarkError(f"“{name}” has one value at all samples. Choose another raster.")
    notes = [Note("covariates", f"With the first band of {names}.", warning=False)]
    if named := samples.ids_where(lacking):
        text = f"{counted(len(named), 'row')} left out: no data in {names} (id {listed(named)})."
        notes.append(Note("no-covariate", text, named))
    samples = replace(samples, covariates=np.nan_to_num(table), notes=(*samples.notes, *notes))
    return samples.take(~lacking)


def _companions(data: DataSettings) -> dict[str, str]:
    return {
        "qualifiers": data.qualifier_field,
        "limits": data.limit_field,
        "units": data.unit_field,
        "limit_units": data.limit_unit_field,
    }


def _with_companions(data: DataSettings, names: list[str]) -> tuple[DataSettings, tuple[Note, ...]]:
    """The settings with any guessed fields filled in, and notes that say which are used."""
    notes: tuple[Note, ...] = ()
    if data.guess_fields:
        guessed = vars(guess_companions(data.field, names))
        fields = {f"{role}_field": name for role, name in guessed.items()}
        data = replace(data, **{key: getattr(data, key) or name for key, name in fields.items()})
    if not data.qualifier_field:
        notes += doubtful_companions(data.field, names)
    used = [f"{role.replace('_', ' ')} from “{n}”" for role, n in _companions(data).items() if n]
    if used:
        notes += (Note("companions", f"Read with {', '.join(used)}.", warning=False),)
    return data, notes
