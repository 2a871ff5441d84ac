"""The same work on Walker Lake, beside gstat, SAGA, PyKrige, GSTools and gstlearn.

Each tool works in a process of its own. A peer first does a small copy of the work, to show that
the results agree even if it is then stopped for being slower than another peer.
"""

import sys
from dataclasses import dataclass
from functools import partial
from importlib import import_module

import numpy as np

from sillmark.core import Grid, Kriging, Search
from sillmark.core.linalg import inner
from tests.benchmarks.harness import (
    WALKER_MODEL,
    forget_tuning,
    in_fresh_process,
    show,
    timed,
    walker_drawn,
    walker_samples,
)
from tests.benchmarks.peers import with_sillmark
from tests.benchmarks.peers.work import FINE_GRID, GRID, Unable

PEERS = {
    "gstat": "gstat",
    "saga": "SAGA",
    "pykrige": "PyKrige",
    "gstools": "GSTools",
    "gstlearn": "gstlearn",
}
_NUS = (0.3, 1.3, 2.5, 8)
_FIRST_LIMIT = 300
_PASSING = 2
"""Seconds that a peer may spend on passing data, on top of its limit and the time to start it."""
_COARSE = Grid(0.5, 300.5, 20, 13, 15)


@dataclass(frozen=True)
class Work:
    """A function of the peers' modules, its arguments, and those of a small copy of the work.
    The peer named `first` is likely to be the fastest, so its time limits that of the others."""

    title: str
    function: str
    arguments: tuple
    small: tuple
    first: str


def _call(tool, function, arguments):
    return getattr(import_module(f"tests.benchmarks.peers.with_{tool}"), function)(*arguments)


def difference(work, arguments, answer):
    """How far a peer's answer is from ours under the same model, as a share of the largest value.

    Realisations are random, so there it is the RMS of their mean's distance from the kriging
    estimate, in kriging standard deviations: 0.1 for a hundred perfect ones.
    """
    if work.function == "simulate":
        estimate, variance = with_sillmark.krige(*arguments, None, answer.model).values
        unknown = variance > 1e-6 * variance.max()
        return (
            f"{np.mean((answer.values[0] - estimate)[unknown] ** 2 / variance[unknown]) ** 0.5:.2f}"
        )
    model = () if work.function == "variogram" else (answer.model,)
    ours = getattr(with_sillmark, work.function)(*arguments, *model).values[: len(answer.values)]
    shares = np.abs(answer.values - ours).max(axis=1) / np.abs(ours).max(axis=1)
    return ", ".join(f"{share:.0e}" for share in (shares if model else [shares.max()]))


def race(work):
    """The finished answers by peer, and each peer's cell in the tables of times and differences."""
    answers, times, differences = {}, {}, {}
    for tool in sorted(PEERS, key=lambda tool: tool != work.first):
        limit = min([_FIRST_LIMIT, *(answer.seconds for answer in answers.values())])
        try:
            wall, small = timed(
                partial(in_fresh_process, _call, tool, work.function, work.small), 1
            )
            overhead = wall - small.seconds + _PASSING
            differences[tool] = difference(work, work.small, small)
            answers[tool] = answer = in_fresh_process(
                _call, tool, work.function, work.arguments, timeout=limit + overhead
            )
            times[tool] = f"{answer.seconds:.3g}"
        except Unable as reason:
            times[tool], differences[tool] = str(reason), ""
            continue
        except TimeoutError:
            times[tool] = f"> {limit:.3g}"
        times[tool] += "" if small.model == WALKER_MODEL else " †"
    return answers, [times[tool] for tool in PEERS], [differences[tool] for tool in PEERS]


def works():
    few, many, some = walker_samples(), walker_drawn(10_000), walker_drawn(500)
    fewer = few.take(np.arange(0, len(few), 8))
    variogram = (walker_drawn(20_000),)
    return [
        Work("Variogram, 20,000 points", "variogram", variogram, (some,), "gstat"),
        Work("470 samples → 78,000 cells", "krige", (few, GRID, None), (fewer, _COARSE, None),
             "pykrige"),
        Work("10,000 samples → 250,000 cells, 32 nearest", "krige", (many, FINE_GRID, 32),
             (some, _COARSE, 32), "gstat"),
        Work("Leave-one-out, 470 samples", "leave_one_out", (few,), (fewer,), "gstlearn"),
        Work("100 realisations of 78,000 cells", "simulate", (few, GRID), (fewer, _COARSE),
             "gstat"),
    ]  # fmt: skip


def distances_from_all_samples(samples, *estimates):
    """The RMS of each map's distance from kriging with all 10,000 samples, at 2,000 cells."""
    probes = np.random.default_rng(0).choice(FINE_GRID.cell_count, 2000, replace=False)
    kriging = Kriging(samples, WALKER_MODEL, search=Search(len(samples)))
    exact = kriging.predict(FINE_GRID.centres()[probes]).estimate
    return [float(np.mean((estimate[probes] - exact) ** 2) ** 0.5) for estimate in estimates]


def product_rate():
    """Operations a second in the product of two large matrices, on every core."""
    matrix = np.random.default_rng(0).normal(size=(2000, 2000))
    return 2 * len(matrix) ** 3 / min(timed(lambda: inner(matrix, matrix), 1)[0] for _ in range(5))


def family_seconds():
    """The time of the second row under an exponential model, and under each Matérn one."""
    shapes = [("exponential", ""), *(("matern", f", nu={nu}") for nu in _NUS)]
    models = [f"22000 nugget + 85000 {name}(75, 40, azimuth=166{nu})" for name, nu in shapes]
    return [with_sillmark.krige(walker_samples(), GRID, None, model).seconds for model in models]


def all_samples_figures(work, ours):
    """Textbook kriging takes one triangular product, of n² operations, for each cell."""
    samples, grid, _ = work.arguments
    most = in_fresh_process(product_rate)
    exponential, *materns = in_fresh_process(family_seconds)
    operations = len(samples) ** 2 * grid.cell_count
    return [
        ("The machine's matrix-product rate (GFLOP/s)", most / 1e9),
        (
            "n² operations a cell, as a share of that rate",
            f"{operations / ours.seconds / most:.0%}",
        ),
        ("The same under an exponential model", f"{operations / exponential / most:.0%}"),
        ("Seconds under an exponential model", exponential),
        *((f"Matérn with ν = {nu}, over that", t / exponential) for nu, t in zip(_NUS, materns)),
    ]


def main():
    forget_tuning()
    times, differences, others = [], [], []
    # Before any peer: for seconds after one is stopped, the system is busy with its memory.
    every = works()
    own_answers = [in_fresh_process(_call, "sillmark", w.function, w.arguments) for w in every]
    samples, grid, _ = every[2].arguments
    tiles = in_fresh_process(_call, "sillmark", "krige", (samples, grid, None))
    others += all_samples_figures(every[1], own_answers[1])
    for work, ours in zip(every, own_answers):
        answers, cells, agreement = race(work)
        fastest = min(answer.seconds for answer in answers.values())
        if work is every[2]:  # no peer has tiles, so the same times serve for those
            title = work.title.replace("32 nearest", "automatic")
            times.append((title, *cells, tiles.seconds, fastest / tiles.seconds))
            far = distances_from_all_samples(samples, tiles.values[0], answers["gstat"].values[0])
            others.append(("RMS from all 10,000 samples: our automatic neighbourhood", far[0]))
            others.append(("RMS from all 10,000 samples: gstat's 32 nearest", far[1]))
        times.append((work.title, *cells, ours.seconds, fastest / ours.seconds))
        own = difference(work, work.arguments, ours) if work.function == "simulate" else ""
        differences.append((work.title, *agreement, own))
        print(f"Done: {times[-1]}", file=sys.stderr)
    show(["Seconds", *PEERS.values(), "Sillmark", "Times as fast"], times)
    show(["Difference", *PEERS.values(), "Sillmark"], differences)
    show(["Figure", "Value"], others)
