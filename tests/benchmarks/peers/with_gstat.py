"""gstat, in R."""

import numpy as np

from tests.benchmarks.harness import WALKER_VGM, frame, run_r
from tests.benchmarks.peers.work import AZIMUTHS, LAGS, MAX_LAG, REALIZATIONS, Answer


def _answer(call, values, samples, grid=None):
    tables = {"d": frame(samples.coordinates, samples.values)}
    if grid:
        tables["g"] = frame(grid.centres())
    result = run_r(
        f"""coordinates(d) <- ~x + y; {"coordinates(g) <- ~x + y" if grid else ""}
        t <- system.time(r <- {call})
        result <- list(seconds = t[[3]], values = {values})""",
        **tables,
    )
    return Answer(result["seconds"], np.array(result["values"]))


def variogram(samples):
    call = f"variogram(v ~ 1, d, width = {MAX_LAG}/{LAGS}, cutoff = {MAX_LAG}, alpha = c{AZIMUTHS})"
    return _answer(call, f"matrix(r$gamma, ncol = {LAGS}, byrow = TRUE)", samples)


def krige(samples, grid, nearest, model=WALKER_VGM):
    call = f"krige(v ~ 1, d, g, {model}, nmax = {nearest or 'Inf'}, debug.level = 0)"
    return _answer(call, "rbind(r$var1.pred, r$var1.var)", samples, grid)


def fit_and_krige(samples, grid, nearest):
    """A nugget and a spherical structure, fitted to the default variogram."""
    start = f'vgm(0.8 * var(d$v), "Sph", {samples.diagonal / 6}, 0.2 * var(d$v))'
    fit = f"suppressWarnings(fit.variogram(variogram(v ~ 1, d), {start}))"
    return krige(samples, grid, nearest, fit)


def leave_one_out(samples):
    call = f"krige.cv(v ~ 1, d, {WALKER_VGM}, verbose = FALSE, debug.level = 0)"
    return _answer(call, "rbind(r$var1.pred, r$var1.var)", samples)


def simulate(samples, grid):
    call = f"krige(v ~ 1, d, g, {WALKER_VGM}, nmax = 32, nsim = {REALIZATIONS}, debug.level = 0)"
    return _answer(
        call, "{m <- as.matrix(r@data); rbind(rowMeans(m), apply(m, 1, var))}", samples, grid
    )
