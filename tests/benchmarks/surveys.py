"""Seeded splits of real surveys, and the scores of a prediction on them.

Run as a script with another release's `sillmark` on the path, it prints that release's scores.
"""

import csv
import json
import sys
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

SIZES = (25, 40, 70)
SHARES = (np.arange(20) + 0.5) / 20
"""The quantiles that are scored."""
THRESHOLDS = (0.5, 0.75, 0.9, 0.95)
"""As quantiles of the whole survey."""
_FEWEST_TESTED, _MOST_TESTED = 15, 500


class Split(NamedTuple):
    name: str
    points: np.ndarray
    results: list
    targets: np.ndarray
    truth: np.ndarray
    thresholds: np.ndarray


def halved(results):
    """As numbers, with half the limit for a non-detect."""
    return np.array([float(r[1:]) / 2 if r.startswith("<") else float(r) for r in results])


def splits(folder, seeds):
    for path in sorted(Path(folder).glob("*.csv")):
        with open(path, newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        for field in list(rows[0])[2:]:
            kept = [row for row in rows if row[field] not in ("", "NA")]
            points = np.array([(float(row["x"]), float(row["y"])) for row in kept])
            results = np.array([row[field] for row in kept])
            values, name = halved(results), f"{path.stem} {field}"
            for size in (size for size in SIZES if size + _FEWEST_TESTED <= len(kept)):
                for seed in seeds:
                    random = np.random.default_rng([seed, size, zlib.crc32(name.encode())])
                    order = random.permutation(len(kept))
                    used, tested = order[:size], order[size : size + _MOST_TESTED]
                    given = points[used], results[used].tolist(), points[tested], values[tested]
                    yield Split(name, *given, np.quantile(values, THRESHOLDS))


def scores(split, prediction):
    """RMSE, quantile score, coverage of the 90 % interval, the counts of points given under 1 %
    of exceeding a threshold and of those that do, and the mean estimate over the true mean."""
    truth, estimate = split.truth, prediction.estimate
    excesses = ((share, truth - prediction.quantile(share)) for share in SHARES)
    pinball = np.mean([np.mean(excess * (share - (excess < 0))) for share, excess in excesses])
    inside = (prediction.quantile(0.05) <= truth) & (truth <= prediction.quantile(0.95))
    unlikely = np.array([prediction.probability(t) < 0.01 for t in split.thresholds])
    missed = unlikely & (truth > split.thresholds[:, None])
    rmse, bias = np.sqrt(np.mean((truth - estimate) ** 2)), estimate.mean() / truth.mean()
    return [float(s) for s in (rmse, pinball, inside.mean(), unlikely.sum(), missed.sum(), bias)]


def _released(split):
    from sillmark.core import Kriging, collect_samples, fit

    samples = collect_samples(split.points, split.results)
    return scores(split, Kriging(samples, fit(samples)).predict(split.targets))


if __name__ == "__main__":
    print(json.dumps([_released(s) for s in splits(sys.argv[1], list(map(int, sys.argv[2:])))]))
