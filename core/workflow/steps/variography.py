"""From the samples to their empirical variograms, their cloud and their histogram."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from ...fitting.trend import trend_hint
from ...kriging.kriging import Kriging
from ...messages import Note, SillmarkError
from ...model.families import Spherical
from ...model.model import Model
from ...progress import Progress, split
from ...samples.dates import by_rounds
from ...samples.samples import Samples
from ...samples.spacing import declustering_weights
from ...samples.summary import Summary, summaries
from ...samples.transforms import scale_label
from ...variogram.cloud import Cloud, variogram_cloud
from ...variogram.continuity import Continuity, greatest_continuity, shows_directions
from ...variogram.curves import EmpiricalVariogram, Pair
from ...variogram.depth import aimed, depth_directions, time_directions
from ...variogram.directions import Direction
from ...variogram.empirical import BinnedPairs, asked_directions, bin_all_pairs, make_directions
from ...variogram.envelope import MOST_SAMPLES, Envelope, simulated_envelopes
from ..graph import step
from ..settings.mapping import main_ellipsoid
from ..settings.options import numbers_in
from ..settings.variography import LagSettings
from ..site import Site
from .models import Scale, automatic_fit

_MOST_PAIRS = 20_000_000
Directions = tuple[Direction, ...]
Angles = tuple[float, float, float]


@step()
def drawing_model(samples: Samples, used_model: Model) -> Model | None:
    """The model under which non-detects are drawn. The dock holds it still during edits."""
    return used_model if samples.censored.any() else None


@step("Placing non-detects")
def completed(samples: Samples, drawing_model: Model | None, progress: Progress) -> Samples:
    """The samples, with a plausible value drawn for each non-detect.

    In time, those of a round share its day, so that they are paired in space.
    """
    if drawing_model is not None:
        samples = Kriging(samples, drawing_model, progress=progress).completed()
    return by_rounds(samples) if samples.timed else samples


@step(in_drag="hold")
def axis_angles(
    samples: Samples, used_model: Model, azimuth: float | None, dip: float | None
) -> Angles | None:
    """In 3-D, the plotted directions follow the model's main ellipsoid, unless they are given.

    In time there are none for a model that is round in plan, since wells are few.
    """
    if samples.dimension == 2:
        return None
    shape = main_ellipsoid(used_model)
    if samples.timed and azimuth is None and len(set(shape.ranges[:2])) == 1:
        return None
    if (azimuth, dip) == (None, None):
        return shape.azimuth, shape.dip, shape.roll
    tilt = 0.0 if samples.timed else dip or 0.0
    return shape.azimuth if azimuth is None else azimuth, tilt, 0.0


@step()
def survey_with_axes(survey: Site) -> Site | None:
    """None in 2-D, so that nothing there waits for `axes`."""
    return survey if survey.samples.dimension == 3 else None


@step("Pairing samples", cost=0.1)
def axes(
    survey_with_axes: Site,
    axis_angles: Angles | None,
    tolerance: float | None,
    bandwidth: float | None,
) -> Directions:
    """Three axes, and the holes; or space and time."""
    samples = survey_with_axes.primary
    if axis_angles is None:
        return time_directions(samples)
    frame = Spherical(1, (1, 1, 1), *axis_angles).as_model()
    return depth_directions(samples, frame, tolerance=tolerance, bandwidth=bandwidth)


@step()
def continuity(pairs: BinnedPairs, axes: Directions | None) -> Continuity | None:
    """In 2-D only."""
    if axes:
        return None
    azimuth = greatest_continuity(pairs)
    return Continuity(azimuth, shows_directions(pairs, azimuth))


@step()
def plotted(
    used_model: Model,
    continuity: Continuity | None,
    axes: Directions | None,
    azimuth: float | None,
    tolerance: float | None,
    bandwidth: float | None,
) -> Directions:
    """In 2-D, four directions at equal angles, of which the second is across the first.

    Unless it is given, the first is the model's major axis, or else the samples' own.
    """
    first = used_model.main_azimuth if azimuth is None else azimuth
    if azimuth is None and continuity and not used_model.anisotropic:
        first = continuity.azimuth
    azimuths = [(first + turn) % 180 for turn in (0, 90, 45, 135)]
    return axes or make_directions(azimuths, tolerance, bandwidth)


@step()
def binned_directions(
    plotted: Directions, axes: Directions | None, bandwidth: float | None
) -> Directions:
    """With none, pairs are binned so that any direction can be plotted. A bandwidth, or 3-D, needs
    them binned for just those on show."""
    return (*plotted, Direction()) if axes or bandwidth is not None else ()


def _binning(scale: Scale, lags: LagSettings) -> dict[str, Any]:
    return {"transform": scale[0], "trend": scale[1], "max_pairs": _MOST_PAIRS, **asdict(lags)}


@step("Pairing samples")
def pairs(
    completed: Samples, scale: Scale, lags: LagSettings, axes: Directions | None, progress: Progress
) -> BinnedPairs:
    directions = (*axes, Direction()) if axes else ()
    return BinnedPairs(completed, directions, progress=progress, **_binning(scale, lags))


@step("Pairing samples", flat=True, in_drag="follow", when=lambda bandwidth: bandwidth is not None)
def banded_pairs(
    completed: Samples,
    scale: Scale,
    lags: LagSettings,
    binned_directions: Directions,
    progress: Progress,
) -> BinnedPairs:
    return BinnedPairs(completed, binned_directions, progress=progress, **_binning(scale, lags))


@step("Pairing variables", on_demand=True, in_drag="follow")
def cross_pairs(
    completed: Samples,
    scale: Scale,
    lags: LagSettings,
    binned_directions: Directions,
    progress: Progress,
) -> dict[Pair, BinnedPairs]:
    return bin_all_pairs(completed, binned_directions, progress=progress, **_binning(scale, lags))


@step(on_demand=True)
def model_variograms(
    cross_pairs: dict[Pair, BinnedPairs],
    plotted: Directions,
    used_model: Model,
    continuity: Continuity | None,
) -> tuple[EmpiricalVariogram, ...]:
    """For each variable and each pair of them: along the model's axes, if pairs are enough."""
    directions = plotted
    if continuity:
        apart = used_model.anisotropic and continuity.directional
        directions = plotted[:2] if apart else (Direction(),)
    return tuple(binned.variogram(directions) for binned in cross_pairs.values())


@step("Simulating the envelope", cost=0.2, on_demand=True)
def envelopes(
    completed: Samples,
    used_model: Model,
    pairs: BinnedPairs,
    plotted: Directions,
    axes: Directions | None,
    progress: Progress,
) -> dict[Direction, Envelope]:
    """For each direction that can be plotted. Very many samples have none."""
    own = completed.variable(0)
    if len(own) > MOST_SAMPLES:
        return {}
    empirical = pairs.variogram(axes or (*plotted, Direction()))
    return simulated_envelopes(own, empirical, used_model, progress)


@step("Pairing samples", on_demand=True, in_drag="follow")
def cloud(survey: Site, pairs: BinnedPairs, cloud_direction: Direction) -> Cloud:
    return variogram_cloud(
        survey.primary.coordinates, pairs.values, pairs.lags.maximum, cloud_direction
    )


@step(on_demand=True)
def cloud_direction(plotted: Directions, cloud_along: bool) -> Direction:
    return plotted[0] if cloud_along else Direction()


@dataclass(frozen=True, eq=False)
class Distribution:
    """The values in the data's units and on the model's scale, and any hint of a trend."""

    summaries: tuple[Summary, Summary]
    notes: tuple[Note, ...]


@step("Summarising")
def distribution(survey: Site, scale: Scale, declustering_cell: float | None) -> Distribution:
    if declustering_cell is not None and not declustering_cell > 0:
        raise SillmarkError("The declustering cell must be above zero, or empty for automatic.")
    samples, transform = survey.primary, scale[0][0]
    weights = declustering_weights(samples, declustering_cell)
    hint = trend_hint(samples, transform) if scale[1] == "constant" else None
    return Distribution(summaries(samples, transform, weights), (hint,) if hint else ())


@step("Pairing samples", cost=4, on_demand=True)
def asked_variograms(
    samples: Samples,
    transform: str,
    trend: str,
    lags: LagSettings,
    azimuths: str,
    dips: str,
    tolerance: float | None,
    bandwidth: float | None,
    progress: Progress,
) -> dict[str, EmpiricalVariogram]:
    """In directions that are asked for, from all pairs, by the name of what each is a variogram of.

    A model is fitted only if the transform or the non-detects need one.
    """
    angles = numbers_in(azimuths, "AZIMUTHS"), numbers_in(dips, "DIPS")
    transforms, (fitting, pairing) = (transform,) * samples.variable_count, split(progress, 1, 1)
    if transform == "auto" or samples.censored.any():
        model = automatic_fit(samples, transform, trend, fitting).model
        transforms, samples = (
            model.transforms,
            completed(samples, drawing_model(samples, model), None),
        )
    samples = by_rounds(samples) if samples.timed else samples
    if samples.timed:
        level = [aimed(samples, azimuth, 0, tolerance, bandwidth) for azimuth in angles[0]]
        directions = time_directions(samples, level)
    elif samples.dimension == 3 and not any(angles):
        directions = depth_directions(samples, None, tolerance=tolerance, bandwidth=bandwidth)
    else:
        directions = asked_directions(samples, *angles, tolerance=tolerance, bandwidth=bandwidth)
    removed = "linear" if trend == "linear" else "constant"
    binned = bin_all_pairs(
        samples, directions, transform=transforms, trend=removed, progress=pairing, **asdict(lags)
    )
    return {
        pair_title(samples.names, transforms, pair): own.variogram(directions)
        for pair, own in binned.items()
    }


def pair_title(names: Sequence[str], transforms: Sequence[str], pair: Pair) -> str:
    """Such as `ln Cd`, or `ln Cd × Ni`."""
    return " × ".join(scale_label(transforms[at], names[at]) for at in sorted(set(pair)))
