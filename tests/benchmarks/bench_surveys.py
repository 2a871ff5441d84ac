"""Default maps from 25, 40 and 70 samples of real surveys, beside release 0.1.0 and gstat."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from scipy.special import ndtr, ndtri

from tests.benchmarks import surveys
from tests.benchmarks.harness import frame, local_data, run_r, show
from tests.studies import predictor_of, study_of

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "a230583"
SEEDS = (0, 1, 2)
GSTAT = """result <- lapply(sort(unique(d$case)), function(case) {
  own <- d[d$case == case, ]; own <- own[!duplicated(own[, c("x", "y")]), ]
  targets <- g[g$case == case, ]
  coordinates(own) <- ~x + y; coordinates(targets) <- ~x + y
  fitted <- function() fit.variogram(variogram(v ~ 1, own), vgm(c("Sph", "Exp", "Mat")))
  kriged <- function(m) krige(v ~ 1, own, targets, m, debug.level = 0)
  k <- tryCatch(suppressWarnings(kriged(fitted())), error = function(e) NULL)
  if (is.null(k) || anyNA(k$var1.pred)) k <- kriged(vgm(var(own$v), "Nug", 0))
  list(mean = k$var1.pred, variance = k$var1.var)
})"""


class Lognormal:
    def __init__(self, mean, variance):
        self.mean, self.deviation = np.array(mean), np.sqrt(np.maximum(variance, 1e-12))
        self.estimate = np.exp(self.mean + self.deviation**2 / 2)

    def quantile(self, share):
        return np.exp(self.mean + ndtri(share) * self.deviation)

    def probability(self, threshold):
        return ndtr((self.mean - np.log(threshold)) / self.deviation)


def gstat(folder, seeds):
    """On logarithms, with half the limit for a non-detect and half the least result for a zero."""
    cases = list(surveys.splits(folder, seeds))
    number = np.arange(len(cases))
    values = [surveys.halved(case.results) for case in cases]
    logs = np.concatenate([np.log(np.maximum(v, v[v > 0].min() / 2)) for v in values])
    samples = frame(np.vstack([case.points for case in cases]), logs)
    samples["case"] = number.repeat([len(case.points) for case in cases])
    targets = frame(np.vstack([case.targets for case in cases]))
    targets["case"] = number.repeat([len(case.targets) for case in cases])
    found = run_r(GSTAT, d=samples, g=targets)
    return [surveys.scores(case, Lognormal(**own)) for case, own in zip(cases, found)]


def release(folder, seeds):
    archive = subprocess.check_output(["git", "archive", RELEASE, "core"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as place:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(Path(place, "sillmark"))
        Path(place, "sillmark", "__init__.py").touch()
        command = [sys.executable, surveys.__file__, str(folder), *map(str, seeds)]
        return json.loads(subprocess.check_output(command, env={**os.environ, "PYTHONPATH": place}))


def kept(peer, folder, seeds):
    """A peer's scores, which do not change and so are kept in build/."""
    path = ROOT / "build" / f"surveys_{peer.__name__}_{'_'.join(map(str, seeds))}.json"
    if not path.exists():
        path.write_text(json.dumps(peer(folder, seeds)))
    return np.array(json.loads(path.read_text()))


def sillmark(split):
    predictor = predictor_of(study_of(split.points, split.results))
    return surveys.scores(split, predictor.predict(split.targets))


def summary(own, base):
    ratios = np.exp(np.log(own[:, :2] / base[:, :2]).mean(axis=0))
    missed = own[:, 4].sum() / own[:, 3].sum()
    shares = [f"{100 * share:.1f} %" for share in (own[:, 2].mean(), missed)]
    return [*(f"{ratio:.3f}" for ratio in ratios), *shares, f"{own[:, 5].max():.3g}"]


def main():
    folder = local_data("surveys/camg.csv").parent
    cases = list(surveys.splits(folder, SEEDS))
    base, ours = kept(release, folder, SEEDS), np.array([sillmark(case) for case in cases])
    sizes = np.array([len(case.points) for case in cases])
    rows = [[f"Sillmark, {n}", *summary(ours[sizes == n], base[sizes == n])] for n in surveys.SIZES]
    tools = {"Sillmark": ours, "0.1.0": base, "gstat on logarithms": kept(gstat, folder, SEEDS)}
    rows += [[f"{name}, all", *summary(own, base)] for name, own in tools.items()]
    header = [
        f"{len(cases)} splits, by samples",
        "RMSE over 0.1.0's",
        "Quantile score over 0.1.0's",
    ]
    show([*header, "Coverage of 90 %", "Exceed, if given under 1 %", "Worst mean over truth"], rows)
