"""Plume stability on plumes of known truth, and how long it takes."""

import time

import numpy as np

from tests.benchmarks.harness import in_fresh_process, peak_megabytes, show
from tests.benchmarks.wells import idaho
from tests.known_plumes import KINDS, known_plume

WELLS = (12, 20, 30)
QUICKER = {"cell_size": 10, "realizations": 60}


def outcome(kind, seed, on_axis):
    """As a compact plume, and as all ground above the threshold, from one fit."""
    known = known_plume(kind, seed, WELLS[seed % len(WELLS)], on_axis=on_axis)
    model = known.study().model()
    for compact_plume in (True, False):
        plume = known.study(model=model, compact_plume=compact_plume, **QUICKER).plume()
        holds = [
            (low <= truth) & (truth <= high)
            for (low, _, high), truth in ((plume.areas, known.areas), (plume.masses, known.masses))
        ]
        ratios = plume.areas[1] / known.areas, plume.masses[1] / known.masses
        yield *holds, *ratios, plume.areas[2] / plume.areas[0].clip(1), plume.area_change.verdict


def known_truths(on_axis, seeds):
    found = {kind: [tuple(outcome(kind, seed, on_axis)) for seed in seeds] for kind in KINDS}
    groups = {kind.capitalize(): [own[0] for own in found[kind]] for kind in KINDS}
    groups["All"], groups["All, not as compact plumes"] = zip(*sum(found.values(), []))
    rows = []
    for name, own in groups.items():
        area, mass, *ratios, verdicts = zip(*own)
        shares = (f"{100 * np.mean(holds):.0f} %" for holds in (area, mass))
        middles = (float(np.median(values)) for values in ratios)
        rows.append([name, len(own), *shares, *middles, *map(verdicts.count, (*KINDS[:2], ""))])
    header = ["Wells on the axis" if on_axis else "Wells that step out", "Plumes", "Area held"]
    header += ["Mass held", "Area ÷ truth", "Mass ÷ truth", "Area: P95 ÷ P5"]
    show([*header, "Called growing", "Called shrinking", "Neither"], rows)


def cost(case):
    if case == "made up":
        study = known_plume("shrinking", 0, wells=30, rounds=40).study()
    else:
        study = idaho("Tritium").study(threshold=20_000, unit="pCi/L")
    seconds, processor = [], time.process_time()
    for work in (study.model, study.plume):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return [len(result.days), *seconds, time.process_time() - processor, peak_megabytes()]


def main():
    known_truths(False, range(7))
    known_truths(True, range(3))
    header = ["Case", "Rounds", "Fit (s)", "Plume figures (s)", "Processor time of both (s)", "MB"]
    show(header, [["30 made-up wells", *in_fresh_process(cost, "made up")]])
    show(header, [["Idaho, tritium", *in_fresh_process(cost, "Idaho")]])
