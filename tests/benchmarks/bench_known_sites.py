"""Default maps, areas and verdicts on a hundred made-up sites whose truth is known."""

import time
from typing import NamedTuple

import numpy as np

from tests.benchmarks.harness import show
from tests.known_sites import CASES, CELL, CENTRES, known_site
from tests.studies import box, study_of

SEEDS = range(20)
CORNERS = [(west, south) for west in range(0, 300, 60) for south in range(0, 200, 50)]
PARCELS = [box(west, south, west + 60, south + 50) for west, south in CORNERS]
RECORDED = [
    ["Misclassified area: 0.1.0, its mean", 3.82, 2.04, 0.42, 0.45, 0.71],
    ["0.1.0, its median", 0.89, 0.41, 0.17, 0.37, 0.62],
    ["Logarithms, half the limit, a linear variogram", 0.77, 0.45, 0.22, 0.37, 0.59],
    ["Averaging by Metropolis sampling, its median", 0.70, 0.37, 0.16, 0.38, 0.61],
    ["Brier score: 0.1.0", 0.59, 0.34, 0.14, 0.27, 0.44],
    ["Averaging by Metropolis sampling", 0.49, 0.28, 0.12, 0.28, 0.44],
    ["90 % interval holds the area: Metropolis", "95 %", "75 %", "90 %", "65 %", "80 %"],
]
"""Figures that came with the sites, for other methods on the same seeds."""


class Outcome(NamedTuple):
    misclassified: float
    brier: float
    holds_area: bool
    dirty: np.ndarray
    ucl_holds: np.ndarray
    zones: np.ndarray


def outcome(site):
    settings = {"threshold": site.threshold, "cell_size": CELL, "units": PARCELS}
    study = study_of(site.points, site.results, boundary=box(0, 0, 300, 200), **settings)
    images, above = study.map().images, site.truth > site.threshold
    median, probability = (images[name][::-1].ravel() for name in ("median", "probability"))
    area, verdicts = study.decision().amounts.area, study.unit_verdicts()
    inside = [
        ((corner <= CENTRES) & (np.add(corner, (60, 50)) > CENTRES)).all(1) for corner in CORNERS
    ]
    means = np.array([site.truth[cells].mean() for cells in inside])
    return Outcome(
        ((median > site.threshold) != above).sum() / above.sum(),
        np.square(probability - above).sum() / above.sum(),
        area.p5 <= above.sum() * CELL**2 <= area.p95,
        means > site.threshold,
        means <= verdicts.ucl,
        np.array(verdicts.zone),
    )


def percent(values):
    return f"{100 * np.mean(values):.1f} %"


def seconds_to_map():
    """From 40 samples to every image of a map of 100,000 cells, for three kinds of site."""
    for kind in ("plume", "spills", "fill"):
        site = known_site(kind, 40, True, 0)
        start, used = time.perf_counter(), time.process_time()
        settings = {"boundary": box(0, 0, 300, 200), "cell_size": 0.6**0.5}
        study_of(site.points, site.results, threshold=site.threshold, **settings).map()
        yield [kind, time.perf_counter() - start, time.process_time() - used]


def main(seeds=SEEDS):
    found = [[outcome(known_site(*case, seed)) for seed in seeds] for case in CASES]

    def row(title, name, form):
        return [title, *(form([getattr(one, name) for one in own]) for own in found)]

    def mean(values):
        return f"{np.mean(values):.3f}"

    rows = [*RECORDED[:4], row("**Sillmark, its median**", "misclassified", mean)]
    rows += [*RECORDED[4:6], row("**Sillmark**", "brier", mean)]
    rows += [RECORDED[6], row("**Sillmark**", "holds_area", percent)]
    show(["", *(f"{kind.capitalize()}, {count}" for kind, count, _ in CASES)], rows)

    groups = {f"{kind.capitalize()}, {count}": own for (kind, count, _), own in zip(CASES, found)}
    rows = []
    for name, own in {**groups, "All": sum(found, [])}.items():
        *_, holds_area, dirty, ucl_holds, zones = map(np.array, zip(*own))
        verdicts = (
            zones[~dirty] == "contaminated",
            zones[~dirty] == "clean",
            zones[dirty] == "clean",
        )
        rows.append([name, *map(percent, (holds_area, ucl_holds, *verdicts))])
    header = ["Sites", "90 % interval holds the area", "95 % UCL holds the parcel's mean"]
    show([*header, "Clean parcels condemned", "Clean parcels cleared", "Others cleared"], rows)
    show(["40 samples to 100,000 cells", "Seconds", "Processor seconds"], list(seconds_to_map()))
