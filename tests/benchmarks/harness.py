"""What every benchmark shares: data, timing, R and tables."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

import numpy as np

from sillmark.core import Samples
from tests.support import table, xy

WALKER_MODEL = (
    "22000 nugget + 40000 spherical(30, 25, azimuth=166) + 45000 spherical(150, 50, azimuth=166)"
)
WALKER_VGM = (
    'vgm(45000, "Sph", 150, anis = c(166, 1/3),'
    ' add.to = vgm(40000, "Sph", 30, anis = c(166, 25/30), nugget = 22000))'
)


class MissingData(Exception):
    """A case needs a file that the project does not carry."""


def local_data(name):
    """The path of a file in the folder that SILLMARK_DATA names."""
    path = Path(os.environ.get("SILLMARK_DATA", "")) / name
    if not path.is_file():
        raise MissingData(f"{name} is not in the folder that SILLMARK_DATA names")
    return path


def run_r(script, **tables):
    """Run R with gstat. Each table (a dict of columns) is a data frame; `result` comes back."""
    with tempfile.TemporaryDirectory() as folder:
        lines = ["suppressMessages({library(gstat); library(sp); library(jsonlite)})"]
        for name, columns in tables.items():
            rows = np.column_stack(list(columns.values()))
            header = ",".join(columns)
            np.savetxt(Path(folder, f"{name}.csv"), rows, delimiter=",", header=header, comments="")
            lines.append(f'{name} <- read.csv("{name}.csv")')
        lines += [script, 'write_json(result, "result.json", auto_unbox = TRUE, digits = NA)']
        Path(folder, "run.R").write_text("\n".join(lines))
        done = subprocess.run(["Rscript", "run.R"], cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"R failed:\n{done.stderr}")
        return json.loads(Path(folder, "result.json").read_text())


def frame(points, values=None):
    """Columns x, y and v, for `run_r`."""
    return {"x": points[:, 0], "y": points[:, 1], **({} if values is None else {"v": values})}


def walker_samples():
    rows = table("walker_samples.csv")
    return Samples(xy(rows), rows["V"], name="V")


def walker_truth():
    """All 78,000 cells of Walker Lake, from gstat's copy, which is kept in build/."""
    cache = Path(__file__).resolve().parents[2] / "build" / "walker_truth.npy"
    if not cache.exists():
        rows = run_r("data(walker); result <- cbind(coordinates(walker.exh), walker.exh$V)")
        np.save(cache, np.array(rows, dtype=float))
    rows = np.load(cache)
    return Samples(rows[:, :2], rows[:, 2], name="V")


def walker_drawn(count, seed=0):
    """Cells drawn from the truth, each moved to a random place within itself."""
    truth, rng = walker_truth(), np.random.default_rng(seed)
    rows = rng.choice(len(truth), count, replace=count > len(truth))
    points = truth.coordinates[rows] + rng.uniform(-0.5, 0.5, (count, 2))
    return Samples(points, truth.values[rows], name="V")


def timed(work, repeats=3):
    """The median time of some runs, in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def _answer(pipe, work, arguments):
    os.setpgrp()  # so that a time-out also ends the programs that it started
    pipe.send(None)
    try:
        pipe.send(work(*arguments))
    except Exception as error:
        own = type(error).__module__.startswith("tests.")  # others may not survive the pipe
        pipe.send(error if own else RuntimeError(traceback.format_exc()))


def in_fresh_process(work, *arguments, timeout=None):
    """What a function returns in a new Python. Raises `TimeoutError` after `timeout` seconds."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(theirs, work, arguments))
    process.start()
    theirs.close()
    ours.recv()
    answered = False
    try:
        if not (answered := ours.poll(timeout)):
            raise TimeoutError
        result = ours.recv()
    finally:
        if not answered:
            os.killpg(process.pid, signal.SIGKILL)
        process.join()
    if isinstance(result, Exception):
        raise result
    return result


def forget_tuning():
    """Start further processes with no variable that tunes BLAS or the heap: a plugin has none."""
    for name in list(os.environ):
        if name.endswith("_NUM_THREADS") or name.startswith(("OPENBLAS_", "MALLOC_")):
            del os.environ[name]


def peak_megabytes():
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux counts a parent's memory in ru_maxrss
        return round(int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
    import resource  # which Windows lacks

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / 1e6 * (1 if sys.platform == "darwin" else 1024))


def show(header, rows):
    """Print a Markdown table."""
    for row in [header, ["---"] * len(header), *rows]:
        cells = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row]
        print("| " + " | ".join(cells) + " |", flush=True)
    print()
