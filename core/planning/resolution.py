"""The finest detail that the samples' places allow, as a lag and as a frequency."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from ..messages import Note, SillmarkError, counted, with_unit
from ..model.model import Model, Term
from ..model.spectrum import horizontal_ranges, spectral_density, variance_beyond
from ..model.structure import Structure
from ..progress import Progress, report, split
from ..samples.samples import Samples
from ..samples.spacing import sparse_spacing
from .inputs import check_positive, first_variable, primary_model

_PAIRS = 10
"""Ten pairs give a semivariance to about ±45 %. Fewer give almost no information."""
_MOST_PLACES = 100_000


@dataclass(frozen=True)
class Resolution:
    """The finest detail that the samples can show.

    Too few pairs are closer than `smallest_lag` to show the variogram there. `spacing` is that of
    the thinly sampled ground, and limits the detail of a map. Close pairs shorten the smallest lag,
    but not the spacing. On a square grid, both equal the grid's spacing.
    """

    smallest_lag: float
    spacing: float
    text: str


def resolution(samples: Samples, progress: Progress = None) -> Resolution:
    """What the places of the first variable's samples can resolve. Replicates make no lag."""
    choosing, pairing, spanning = split(progress, 4, 3, 3)
    report(choosing, 0)
    samples = first_variable(samples)[0]
    if len(samples) > _MOST_PLACES:  # the middle of the site keeps the samples' real spacing
        away = np.abs(samples.coordinates - np.median(samples.coordinates, axis=0))
        samples = samples.take(np.argpartition(away.max(axis=1), _MOST_PLACES)[:_MOST_PLACES])
    if samples.place_count < 2:
        raise SillmarkError("All samples lie at one place. Check the coordinates.")
    report(pairing, 0)
    lag, pairs = _closest_pairs(samples)
    report(spanning, 0)
    spacing = sparse_spacing(samples)
    text = (
        f"The samples cannot show the variogram below {with_unit(lag, samples.distance_unit)},"
        f" since fewer than {counted(pairs, 'pair')} are closer than that. Over most of the site,"
        f" samples are up to {with_unit(spacing, samples.distance_unit)} apart."
    )
    return Resolution(lag, spacing, text)


def _closest_pairs(samples: Samples) -> tuple[float, int]:
    points = samples.coordinates[np.unique(samples.places, return_index=True)[1]]
    wanted = min(_PAIRS, len(points) - 1)
    tree = cKDTree(points)
    nearest = tree.query(points, [2])[0][:, 0]
    close = points[np.argsort(nearest)[: 2 * wanted]]
    # Each of the closest pairs is found from both its ends.
    distances = np.sort(tree.query(close, wanted + 1)[0][:, 1:], axis=None)
    return float(distances[2 * wanted - 1]), wanted


@dataclass(frozen=True, eq=False)
class StructureSpectrum:
    """One structure's variance for each unit of frequency; the area under `density` is its sill.

    `share_beyond` the Nyquist limit is NaN if it has no sill.
    """

    label: str
    density: np.ndarray = field(repr=False)
    variance_beyond: float
    share_beyond: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A model's spectra in the horizontal plane, at `frequencies` in radians a unit of distance.

    `variance_beyond` the Nyquist limit includes the nugget. Measurement error is no part of the
    site's variation, and is left out of it and of `share_beyond`.
    """

    frequencies: np.ndarray = field(repr=False)
    structures: tuple[StructureSpectrum, ...]
    nyquist: float
    variance_beyond: float
    share_beyond: float
    text: str
    notes: tuple[Note, ...]


def model_spectrum(model: Term | str, spacing: float, distance_unit: str = "") -> Spectrum:
    """The spectra of a model's structures, beside the Nyquist limit π/spacing."""
    check_positive(spacing, "spacing")
    model, nyquist = primary_model(model), math.pi / spacing
    lengths = [r for s in model.structures for r in horizontal_ranges(s) if math.isfinite(r)]
    frequencies = np.geomspace(0.1 / max([spacing, *lengths]), 100 / min([spacing, *lengths]), 300)
    parts = tuple(
        _structure_spectrum(at, structure, frequencies, nyquist)
        for at, structure in enumerate(model.structures, 1)
    )
    values = model.parameters()
    beyond = values["nugget"] + sum(part.variance_beyond for part in parts)
    total = model.total_sill - values["error"]
    share = beyond / total if model.bounded and total else math.nan
    amount = f"A variance of {beyond:.3g}"
    if math.isfinite(share):
        amount = f"{100 * share:.0f} % of the site's variance"
    amount += ", nugget included," * bool(model.nugget)
    text = (
        f"{amount} lies at wavelengths below {with_unit(2 * spacing, distance_unit)}, which"
        f" samples {with_unit(spacing, distance_unit)} apart cannot map."
    )
    return Spectrum(frequencies, parts, nyquist, beyond, share, text, tuple(_exceptions(model)))


def _structure_spectrum(
    position: int, structure: Structure, frequencies: np.ndarray, nyquist: float
) -> StructureSpectrum:
    beyond, sill = variance_beyond(structure, nyquist), structure.parameters()["sill"]
    return StructureSpectrum(
        f"{position}: {structure.family}",
        spectral_density(structure, frequencies),
        beyond,
        beyond / sill if structure.bounded and sill else math.nan,
    )


def _exceptions(model: Model) -> Iterator[Note]:
    """What has no spectral density in the ordinary sense."""
    for at, structure in enumerate(model.structures, 1):
        longest, shortest = horizontal_ranges(structure)
        if math.isinf(shortest):
            text = f"Structure {at} varies only with depth, so it has no spectral density in plan."
            yield Note("spectrum-zonal", text, warning=False)
        elif math.isinf(longest):
            text = (
                f"Structure {at} has no spectral density along its zonal axis, where it does not"
                " vary: its curve is of the variation across that axis."
            )
            yield Note("spectrum-zonal", text, warning=False)
        if not structure.bounded:
            text = (
                f"Structure {at} has no sill, so the area under its curve is infinite and no share"
                " of it can be given."
            )
            yield Note("spectrum-unbounded", text, warning=False)
