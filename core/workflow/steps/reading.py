"""From layers to the `Site`, with any secondary variables and rasters."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...categories.collect import collect_categories, holds_names
from ...messages import Note, SillmarkError, counted, listed
from ...progress import Progress, split
from ...samples.combine import combine_samples
from ...samples.dates import Rounds, date_text, day_number, group_rounds, revisited_share
from ...samples.samples import Samples
from ..fields import ResultField, label_field
from ..graph import step
from ..ground import Boreholes
from ..heights import read_ground_levels
from ..rows import Rows, read_rows
from ..settings.data import DataSettings
from ..settings.depth import DepthSettings
from ..settings.time import DATE_FIELD, TimeSettings
from ..site import Site
from ..sources import Frame, PointSource, RasterSource
from .left_out import LeftOut

_GLANCE = 5000


@step("Reading the layer", when=lambda field: field)
def survey(
    input: PointSource,
    data: DataSettings,
    depth: DepthSettings,
    time_field: str,
    aquifer_field: str,
    aquifer: str,
    field_holds: str,
    left_out: LeftOut | None,
    secondary: PointSource | None,
    secondary_fields: tuple[str, ...],
    covariates: RasterSource | None,
    covariate_use: str,
    progress: Progress,
) -> Site:
    """The whole site, with the samples of all rounds."""
    (time := TimeSettings(time_field, "", aquifer_field, aquifer)).check()
    if secondary and not secondary_fields:
        raise SillmarkError("Choose the secondary fields of the other layer, or no such layer.")
    if data.field in secondary_fields and not secondary:
        raise SillmarkError(f"“{data.field}” cannot be its own secondary. Choose other fields.")
    own, label = ResultField(data, input), label_field(input)
    others = [ResultField(data.for_field(name), secondary or input) for name in secondary_fields]
    other_names = [name for other in others for name in other.names]
    first, second = split(progress, input.count, secondary.count if secondary else 0)
    fields = [*own.names, *other_names * (not secondary), label, depth.ground_field * depth.three_d]
    unused_dates = DATE_FIELD in input.fields and not (time_field or depth.given)
    rows = read_rows(input, [*fields, DATE_FIELD * unused_dates], depth, first, time=time)
    if unused_dates and revisited_share(rows.points, rows.cells[DATE_FIELD]) >= 0.5:
        text = (
            "Most places were sampled on several dates, and this map mixes them: choose"
            f" “{DATE_FIELD}” as the date field."
        )
        rows = replace(rows, notes=(*rows.notes, Note("mixed-dates", text)))
    time = replace(time, aquifer=rows.aquifer)
    excluded = left_out.ids if left_out else ()
    rows = replace(rows, notes=rows.notes + (left_out.notes if left_out else ()))
    details: dict[str, Any] = {}
    if _is_categorical(field_holds, rows.cells[data.field]):
        if rows.timed:
            raise SillmarkError("Categories are not mapped in time. Clear the date field.")
        found = details["categories"] = collect_categories(
            rows.points,
            rows.cells[data.field],
            ids=rows.ids,
            holes=rows.holes,
            excluded=excluded,
            name=data.field,
            distance_unit=rows.frame.unit,
        )
        samples = reported = replace(found.samples, notes=rows.notes + found.samples.notes)
    else:
        samples, reported, details["highest"] = own.samples(rows, excluded)
        other_rows = (
            read_rows(secondary, other_names, depth, second, rows, time) if secondary else rows
        )
        samples = combine_samples(samples, *(other.samples(other_rows)[0] for other in others))
        if covariates:
            samples = _with_covariates(samples, covariates, rows.frame)
            details["covariates"] = partial(covariates.at, rows.frame)
            details["collocated"] = covariate_use == "collocated"
    if rows.timed:
        samples, details["rounds"] = _with_rounds(samples)
    samples.fingerprint  # noqa: B018 (cached here, off the GUI thread)
    names = zip(rows.ids.tolist(), rows.cells[label].tolist()) if label else ()
    return Site(
        samples,
        reported,
        rows.frame,
        rows.points[np.isin(rows.ids, excluded)],
        rows.downward,
        span=rows.span_of(samples.ids[(samples.variables == 0) & ~samples.strays]),
        labels={key: name for key, name in names if isinstance(name, str)},
        interval=rows.interval,
        boreholes=_boreholes(rows, depth, label) if depth.three_d else None,
        time=time,
        **details,
    )


@step()
def site(survey: Site, date: str) -> Site:
    """With time, as it is on the day that is mapped."""
    if survey.rounds is None:
        if date:
            raise SillmarkError("A date to map needs the samples' dates. Choose the date field.")
        return survey
    return survey.on(day_number(date) if date else float(survey.rounds.days[-1]))


@step()
def samples(survey: Site) -> Samples | None:
    """The samples that a model describes, without any collocated raster. None for categories."""
    return None if survey.categories else survey.drift_samples


@step("Reading the test layer")
def test_samples(
    survey: Site,
    test: PointSource,
    test_field: str,
    data: DataSettings,
    depth: DepthSettings,
    covariates: RasterSource | None,
    progress: Progress,
) -> Samples:
    """The test layer, read as the samples are."""
    own = ResultField(data.for_field(test_field or data.field), test)
    rows = read_rows(test, own.names, replace(depth, hole_field=""), progress, survey, survey.time)
    found = own.samples(rows)[0]
    if len({survey.samples.unit, found.unit} - {""}) > 1:
        raise SillmarkError(
            f"One layer is in {survey.samples.unit} and the other in {found.unit}."
            " Convert one, so that both are in the same unit."
        )
    return _with_covariates(found, covariates, survey.frame) if covariates else found


def _with_rounds(samples: Samples) -> tuple[Samples, Rounds]:
    own = samples.variable(0)
    days, wells = own.coordinates[:, 2], own.hole_numbers
    rounds = group_rounds(days, wells)
    text = (
        f"In time: {counted(int(wells.max()) + 1, 'well')} in {counted(len(rounds), 'round')},"
        f" from {date_text(days.min())} to {date_text(days.max())}. Each map uses all rounds."
    )
    notes = [Note("in-time", text, warning=False)]
    places = own.in_plan().places
    pairs = np.unique(np.column_stack([places, wells]), axis=0)
    if named := own.ids_where(np.bincount(pairs[:, 0])[places] > 1):
        text = (
            f"Wells with different names share a place (id {listed(named)}), and are mapped as"
            " one: if they are in different aquifers, choose the aquifer field."
        )
        notes.append(Note("nested-wells", text, named))
    product = next((note.ids for note in samples.notes if note.topic == "free-product"), None)
    for note in samples.notes:
        if not (note.topic == "above-range" and product and set(note.ids) <= set(product)):
            notes.append(note)
    return replace(samples, notes=tuple(notes)), rounds


def _boreholes(rows: Rows, depth: DepthSettings, label: str) -> Boreholes:
    levels = names = np.full(len(rows.ids), np.nan)
    if depth.ground_field:
        levels = read_ground_levels(rows.cells[depth.ground_field], depth, rows.frame)
    return Boreholes.of(
        rows.points, rows.holes, rows.cells.get(depth.hole_field or label, names), levels
    )


def _is_categorical(holds: str, cells: np.ndarray) -> bool:
    """`holds` is what the user says of the field."""
    if holds != "auto":
        return holds == "categories"
    if cells.dtype != object:
        return False
    return holds_names(np.random.default_rng(0).permutation(cells)[:_GLANCE])


def _with_covariates(samples: Samples, rasters: RasterSource, frame: Frame) -> Samples:
    """Only the first variable needs them."""
    table = rasters.at(frame, samples.coordinates)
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
