"""Several variables as one `Samples`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..limits import MAX_VARIABLES
from ..messages import Note, SillmarkError
from .samples import Samples, group_rows


def combine_samples(primary: Samples, *secondaries: Samples) -> Samples:
    """Combine the variable to be mapped with secondary variables, which may lie at other places.

    Rows keep their ids, and each note about a secondary variable starts with its name. Only the
    primary variable's covariates are kept. Boreholes of different variables are taken as one
    borehole if they share a point.

    >>> zinc = Samples([(0, 0), (9, 0), (0, 9)], [1.0, 2.0, 4.0], name="zinc")
    >>> combine_samples(zinc, Samples([(0, 0), (5, 5)], [3.0, 7.0], name="lead")).names
    ('zinc', 'lead')
    """
    if not secondaries:
        return primary
    parts = [
        given.variable(index)
        for given in (primary, *secondaries)
        for index in range(given.variable_count)
    ]
    _check(parts)
    coordinates = np.vstack([part.coordinates for part in parts])
    covariates = np.zeros((len(coordinates), primary.covariates.shape[1]))
    covariates[: len(parts[0])] = parts[0].covariates
    # The ids of a secondary's notes may be another layer's, so they would select the wrong rows.
    notes = [
        replace(note, topic=f"secondary-{note.topic}", text=f"“{other.name}”: {note.text}", ids=())
        for other in secondaries
        for note in other.notes
    ]
    notes += [_off_site(part) for part in parts[1:] if not _overlap(parts[0], part)]
    return replace(
        primary,
        coordinates=coordinates,
        values=np.concatenate([part.values for part in parts]),
        censoring=np.concatenate([part.censoring for part in parts]),
        ids=np.concatenate([part.ids for part in parts]),
        variables=np.repeat(np.arange(len(parts)), [len(part) for part in parts]),
        holes=_shared_holes(parts, coordinates),
        covariates=covariates,
        notes=(*primary.notes, *notes),
        secondaries=tuple((part.name, part.unit) for part in parts[1:]),
    )


def _overlap(one: Samples, other: Samples) -> bool:
    return bool(((one.bounds[0] <= other.bounds[1]) & (other.bounds[0] <= one.bounds[1]))[:2].all())


def _off_site(other: Samples) -> Note:
    text = (
        f"All samples of “{other.name}” lie outside the site, so they add little to the map: check"
        " the layer's CRS."
    )
    return Note("secondary-off-site", text)


def _check(parts: list[Samples]) -> None:
    if len(parts) > MAX_VARIABLES:
        raise SillmarkError(
            f"There are {len(parts)} variables, and the limit is {MAX_VARIABLES}. Keep those that"
            " are most strongly correlated with the variable to be mapped."
        )
    first = parts[0]
    for other in parts[1:]:
        if other.dimension != first.dimension:
            raise SillmarkError(
                f"“{first.name}” is in {first.dimension}-D and “{other.name}” in"
                f" {other.dimension}-D. Give both the same coordinates."
            )
        if len({first.distance_unit, other.distance_unit} - {""}) > 1:
            raise SillmarkError(
                f"The coordinates of “{first.name}” are in {first.distance_unit} and those of"
                f" “{other.name}” in {other.distance_unit}. Put both in one CRS."
            )


def _shared_holes(parts: list[Samples], coordinates: np.ndarray) -> np.ndarray | None:
    """Each variable numbers its holes in its own way, so they are matched by common points."""
    if all(part.holes is None for part in parts):
        return None
    count, points = len(coordinates), group_rows(coordinates)
    starts = np.cumsum([count] + [len(part) for part in parts])
    holes = np.concatenate([start + part.hole_numbers for start, part in zip(starts, parts)])
    links = coo_matrix((np.ones(count), (points, holes)), shape=(2 * count, 2 * count))
    return connected_components(links, directed=False)[1][points]
