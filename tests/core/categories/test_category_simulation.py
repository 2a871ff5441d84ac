from functools import cache

import numpy as np
import pytest

from sillmark.core import Cancelled, Grid, SillmarkError, parallel
from sillmark.core.categories.collect import collect_categories
from sillmark.core.categories.latent import LatentValues
from sillmark.core.categories.plurigaussian import PluriGaussianSimulation
from sillmark.core.categories.sequential import IndicatorSimulation
from sillmark.core.categories.truncation import truncate
from sillmark.core.model.file import as_model
from tests.categories import DEEP, FLAT, RULE, SHARES, boreholes, surface
from tests.support import gaussian_field

METHODS = pytest.mark.parametrize("method", [IndicatorSimulation, PluriGaussianSimulation])
SITES = pytest.mark.parametrize("grid", [FLAT, DEEP], ids=["2-D", "3-D"])
SMALL = Grid(0, 100, 5, 20, 20)


@cache
def simulated(method, grid):
    found = boreholes() if grid.levels else surface()
    simulation, images = method(found, grid, seed=1), []
    summary = simulation.summarize(20, each=lambda _, image: images.append(image))
    return simulation, summary, np.array(images)


@METHODS
@SITES
def test_every_sample_is_honoured(method, grid):
    simulation, _, images = simulated(method, grid)
    found = simulation.categories
    assert (images.reshape(20, -1)[:, grid.locate(found.samples.coordinates)] == found.codes).all()
    assert (images[0] != images[1]).mean() > 0.2


@METHODS
@SITES
def test_proportions_are_reproduced(method, grid):
    simulation, summary, images = simulated(method, grid)
    shares = np.bincount(images.ravel()) / images.size
    assert shares == pytest.approx(simulation.categories.proportions, abs=0.05)
    assert summary.proportions == pytest.approx(shares, abs=1e-6)
    assert summary.probabilities[2] == pytest.approx((images == 2).mean(axis=0), abs=1e-6)


@METHODS
def test_given_proportions_hold_far_from_the_samples(method):
    wanted, far = [0.6, 0.25, 0.1, 0.05], Grid(140, 100, 5, 50, 50)
    summary = method(surface(), far, proportions=wanted).summarize(32)
    assert summary.proportions == pytest.approx(wanted, abs=0.03)


@METHODS
def test_realisations_have_the_samples_vertical_continuity(method):
    simulation, _, images = simulated(method, DEEP)
    logs = simulation.categories.codes.reshape(20, 30)
    for lag in (1, 4):
        expected = (logs[:, lag:] != logs[:, :-lag]).mean()
        assert (images[:, lag:] != images[:, :-lag]).mean() == pytest.approx(expected, abs=0.09)


def clay_meets_gravel(images):
    """Clay is 0 and gravel is 1. This counts along every axis but the realisations'."""
    steps = (np.delete(images, 0, a) + np.delete(images, -1, a) for a in range(1, images.ndim))
    return sum(int((step == 1).sum()) for step in steps)


@pytest.mark.parametrize(
    ("found", "grid"),
    [
        (surface, Grid(30, 70, 0.25, 160, 160)),
        (lambda: boreholes(5), Grid(40, 60, 0.5, 16, 16).stacked(-6, 0, 0.05)),
    ],
    ids=["2-D", "3-D"],
)
def test_a_forbidden_contact_never_occurs(found, grid):
    """On cells that are fine enough to show each body. Under another rule it does occur."""
    found, models = found(), ["1 matern(25, 25, 8)" if grid.levels else "1 matern(25)"] * 2
    counts = []
    for rule in (RULE, "Sand | (Clay / Gravel) | Silt"):
        simulation = PluriGaussianSimulation(found, grid, rule, models, proportions=SHARES)
        counts.append(clay_meets_gravel(np.array(list(simulation.realizations(4)))))
    assert counts[0] == 0 and counts[1] > 500


def test_cells_that_step_over_a_thin_body_are_reported():
    simulation = PluriGaussianSimulation(surface(30), SMALL, RULE, ["1 exponential(20)"] * 2)
    (latent,) = simulation.latent_fields(1)
    skips = clay_meets_gravel(truncate(latent, simulation.thresholds).reshape(1, 20, 20))
    notes = {note.topic: note.text for note in simulation.summarize(1).notes}
    assert skips and f" {skips} of " in notes["skipped-contacts"]


def test_latent_values_match_rejection_sampling():
    model, rng = as_model("1e-6 error + 1 matern(12)"), np.random.default_rng(0)
    points = np.column_stack([np.arange(0, 12, 2.0), np.zeros(6)])
    lower = np.array([-np.inf, -np.inf, -0.5, -0.5, 0.3, 0.3])
    upper = np.array([-0.5, -0.5, 0.3, 0.3, np.inf, np.inf])
    free = gaussian_field(model, points, rng, 400_000)
    exact = free[((free > lower) & (free < upper)).all(axis=1)]
    drawn = LatentValues(model, points, lower, upper).draw(4000, rng)
    assert ((drawn >= lower) & (drawn <= upper)).all()
    assert drawn.mean(axis=0) == pytest.approx(exact.mean(axis=0), abs=0.05)
    assert drawn.std(axis=0) == pytest.approx(exact.std(axis=0), abs=0.05)


def test_latent_values_are_as_smooth_as_the_model_across_blocks():
    model, rng = as_model("1e-6 error + 1 matern(15)"), np.random.default_rng(0)
    points = np.column_stack([np.arange(700.0), np.zeros(700)])
    above = gaussian_field(model, points, rng) > 0
    bounds = np.where(above, 0, -np.inf), np.where(above, np.inf, 0)
    steps = np.diff(LatentValues(model, points, *bounds).draw(50, rng)) ** 2 / 2
    expected = model.semivariance([1, 0])[0]
    assert steps.mean() == pytest.approx(expected, rel=0.15)
    assert steps.mean(axis=0).max() < 6 * expected


@METHODS
def test_the_seed_decides_on_any_number_of_threads(method, monkeypatch):
    def run(seed, threads):
        monkeypatch.setattr(parallel, "worker_count", lambda: threads)
        return np.array(list(method(surface(40), SMALL, seed=seed).realizations(5)))

    assert (run(3, 1) == run(3, 4)).all() and (run(3, 1) != run(4, 1)).any()


@METHODS
def test_a_mask_and_a_shared_cell(method):
    points = np.vstack([surface(40).samples.coordinates, [(2.4, 97.5), (4, 96)]])
    found = collect_categories(points, ["a", "b"] * 21)
    mask = np.tri(20, dtype=bool)
    summary = method(found, SMALL, mask=mask).summarize(3)
    assert ((summary.most_likely >= 0) == mask).all() and summary.most_likely[0, 0] == 0
    assert 41 in next(note.ids for note in summary.notes if note.topic == "shared-cells")


@METHODS
def test_a_grid_with_a_sample_in_every_cell(method):
    grid = Grid(0, 4, 1, 4, 4)
    found = collect_categories(grid.centres(), list("aaab" * 4))
    assert (next(method(found, grid).realizations(1)).ravel() == found.codes).all()


@METHODS
def test_refusals_and_cancelling(method):
    with pytest.raises(SillmarkError, match="3-D"):
        method(surface(40), DEEP)
    with pytest.raises(SillmarkError, match="larger cells"):
        method(surface(40), Grid(0, 0, 1, 9000, 9000))
    with pytest.raises(Cancelled):
        method(surface(40), SMALL).summarize(3, progress=lambda share: True)
