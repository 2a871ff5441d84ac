"""What the automatic fit finds in simulations of known models, and how long it takes."""

import time

import numpy as np

from sillmark.core import Samples, fit, parse_model
from sillmark.core.fitting.trend import trend_hint
from tests.benchmarks.harness import show, walker_drawn
from tests.support import gaussian_field, meuse

RUNS = 20
NESTED = "0.04 nugget + 0.18 spherical(12) + 0.32 spherical(180)"
STRETCHED = "0.1 nugget + 1 spherical(240, 80, azimuth=30)"
SINGLE = (
    "0.1 nugget + 1 spherical(120)",
    "0.2 nugget + 1 exponential(200)",
    "0.1 nugget + 1 matern(120, nu=1.5)",
)


def simulated(truth, seed, count=200, grouped=False):
    """A field on a square of side 500. Grouped samples lie in fours, to show short ranges."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 500, (count, 2))
    if grouped:
        points = np.repeat(points[: count // 4], 4, axis=0) + rng.normal(0, 4, (count, 2))
    return Samples(points, gaussian_field(parse_model(truth), points, rng))


def is_anisotropic(model):
    return any(len(structure.ranges) > 1 for structure in model.structures)


def is_elaborate(model):
    return len(model.structures) > 1 or is_anisotropic(model)


def has_azimuth_30(model):
    return is_anisotropic(model) and abs(model.structures[-1].azimuth - 30) <= 10


def recovery_rows():
    def row(what, truth, found):
        return what, f"`{truth}`", f"{sum(found)} of {len(found)}"

    models = [fit(simulated(NESTED, seed, 400, grouped=True)) for seed in range(RUNS)]
    yield row("Two structures", NESTED, [len(model.structures) == 2 for model in models])
    models = [fit(simulated(STRETCHED, seed)) for seed in range(RUNS)]
    yield row("The azimuth within 10°", STRETCHED, list(map(has_azimuth_30, models)))
    trends, hints = [], []
    for number, truth in enumerate(SINGLE, 1):
        fields = [simulated(truth, 100 * number + seed) for seed in range(RUNS)]
        models = list(map(fit, fields))
        trends += [model.trend == "linear" for model in models]
        hints += [trend_hint(field) is not None for field in fields]
        yield row("A needless structure or anisotropy", truth, list(map(is_elaborate, models)))
    yield "A needless trend", "those three", f"{sum(trends)} of {len(trends)}"
    yield "A needless hint of a trend", "those three", f"{sum(hints)} of {len(hints)}"


def timing_rows():
    cases = [("Meuse zinc", meuse(), 3)]
    sizes = ((500, 10), (10_000, 30), (1_000_000, "none"))
    cases += [("Walker Lake", walker_drawn(count), target) for count, target in sizes]
    for name, samples, target in cases:
        clock, processor = time.perf_counter(), time.process_time()
        fit(samples)
        seconds = time.perf_counter() - clock, time.process_time() - processor
        yield name, f"{len(samples):,}", *seconds, target


def main():
    show(["`auto` finds", "Truth", "Runs"], list(recovery_rows()))
    show(["Data", "Samples", "Clock (s)", "Processor (s)", "Target (s)"], list(timing_rows()))
