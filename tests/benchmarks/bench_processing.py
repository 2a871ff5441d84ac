"""The path that users take: from a layer to rasters through `sillmark:krige`, beside gstat."""

import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal

from sillmark.core import Grid, parse_model
from sillmark.core.model.gstat import to_gstat
from tests.benchmarks.bench_scale import through_processing, walker_layer, walker_map, write_layer
from tests.benchmarks.bench_speed import product_rate
from tests.benchmarks.harness import (
    forget_tuning,
    in_fresh_process,
    show,
    walker_drawn,
    walker_samples,
)
from tests.benchmarks.peers import with_gstat, with_saga
from tests.benchmarks.peers.work import FINE_GRID, GRID

DENSE_GRID = Grid(0.5, 300.5, 0.5, 520, 600)
MATERN = "22000 nugget + 85000 matern(75, 40, azimuth=166, nu=1.3)"
EXPONENTIAL = "22000 nugget + 85000 exponential(75, 40, azimuth=166)"


def ours(layer, grid=None, **parameters):
    """The median seconds of three runs in a new process."""
    given = walker_map(layer, grid.extent, grid.cell_size) if grid else {"INPUT": layer}
    return in_fresh_process(through_processing, {**given, "FIELD": "v", **parameters}, 3)[0]


def half_non_detects(folder):
    samples, table, path = walker_drawn(1000), Path(folder, "a.csv"), Path(folder, "a.gpkg")
    limit = round(np.median(samples.values))
    results = (f"<{limit}" if value < limit else value for value in samples.values)
    rows = (f"{x},{y},{result}\n" for (x, y), result in zip(samples.coordinates, results))
    table.write_text("x,y,v\n" + "".join(rows))
    reading = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y"]
    source = gdal.OpenEx(str(table), gdal.OF_VECTOR, open_options=reading)
    gdal.VectorTranslate(str(path), source, options="-a_srs EPSG:32631")
    return str(path)


def races(folder):
    """Ours are all timed first, since the system is busy for a while after a peer has ended."""
    layers = {count: walker_layer(folder, count) for count in (60, 300, 3000, 10_000)}
    own = [ours(layers[count], DENSE_GRID, MODEL="") for count in (60, 300, 3000)]
    own += [ours(layers[300], DENSE_GRID, MODEL=MATERN), ours(layers[10_000], FINE_GRID)]
    peers = {
        f"{count:,} samples, no model": with_gstat.fit_and_krige(
            walker_drawn(count), DENSE_GRID, nearest
        ).seconds
        for count, nearest in ((60, None), (300, None), (3000, 32))
    }
    given = with_gstat.krige(walker_drawn(300), DENSE_GRID, None, to_gstat(parse_model(MATERN)))
    peers["300 samples, a given Matérn model"] = given.seconds
    peers["10,000 samples → 250,000 cells, a given model"] = min(
        peer.krige(walker_drawn(10_000), FINE_GRID, 32).seconds for peer in (with_gstat, with_saga)
    )
    return [(work, peer, mine, peer / mine) for (work, peer), mine in zip(peers.items(), own)]


def others(folder):
    samples = walker_samples()
    east, north = samples.coordinates.T
    layer = write_layer(folder, "EPSG:32631", x=east, y=north, v=samples.values)
    seconds = ours(layer, GRID, MODEL=EXPONENTIAL)
    share = len(samples) ** 2 * GRID.cell_count / seconds / in_fresh_process(product_rate)
    return [
        ("470 samples → 78,000 cells, a given exponential model (s)", seconds),
        ("The same, as n² operations a cell, over the matrix-product rate", f"{share:.0%}"),
        ("1,000 samples, half non-detects, no model or grid (s)", ours(half_non_detects(folder))),
    ]


def main():
    forget_tuning()
    with tempfile.TemporaryDirectory() as folder:
        show(["Figure", "Value"], others(folder))
        show(["Seconds", "Peer", "Sillmark", "Times as fast"], races(folder))
