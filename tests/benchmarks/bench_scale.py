"""Large jobs through `sillmark:krige`, from a GeoPackage to GeoTIFFs, and jobs on processes."""

import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from osgeo import gdal

from sillmark.core import Kriging
from tests.benchmarks.harness import (
    WALKER_MODEL,
    forget_tuning,
    in_fresh_process,
    local_data,
    peak_megabytes,
    show,
    timed,
    walker_drawn,
)
from tests.benchmarks.peers import with_sillmark
from tests.benchmarks.peers.work import FINE_GRID

_WALKER_EXTENT = 0.5, 0.5, 260.5, 300.5


def write_layer(folder, crs, **columns):
    """A GeoPackage of points at the columns x and y."""
    table, path = Path(folder, "samples.csv"), Path(folder, f"{len(columns['x'])}.gpkg")
    rows = np.column_stack(list(columns.values()))
    np.savetxt(table, rows, "%.12g", ",", header=",".join(columns), comments="")
    reading = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    source = gdal.OpenEx(str(table), gdal.OF_VECTOR, open_options=reading)
    gdal.VectorTranslate(str(path), source, options=f"-a_srs {crs} -lco SPATIAL_INDEX=NO")
    return str(path)


def walker_layer(folder, count):
    samples = walker_drawn(count)
    east, north = samples.coordinates.T
    return write_layer(folder, "EPSG:32631", x=east, y=north, v=samples.values)


def walker_map(layer, extent, cell_size):
    west, south, east, north = extent
    area = {"EXTENT": f"{west},{east},{south},{north}", "CELL_SIZE": cell_size}
    return {"INPUT": layer, "FIELD": "v", "MODEL": WALKER_MODEL, **area}


def through_processing(parameters, repeats=1):
    """Seconds, processor seconds, cells, the process's peak MB, and the form of the file."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis.core import QgsApplication

    from sillmark.plugin.processing.provider import Provider
    from tests.layers import run

    with tempfile.TemporaryDirectory() as folder:
        application, provider = QgsApplication([], False, folder), Provider()
        application.initQgis()
        application.processingRegistry().addProvider(provider)
        paths = {name: str(Path(folder, f"{name}.tif")) for name in ("ESTIMATE", "VARIANCE")}
        start = time.process_time()
        seconds, _ = timed(lambda: run("krige", **parameters, **paths), repeats)
        processor = (time.process_time() - start) / repeats
        raster = gdal.Open(paths["ESTIMATE"])
        band = raster.GetRasterBand(1)
        form = (
            f"{band.GetBlockSize()[0]}² tiles, "
            f"{raster.GetMetadataItem('COMPRESSION', 'IMAGE_STRUCTURE')}, "
            f"{band.GetOverviewCount()} overviews"
        )
        cells = raster.RasterXSize * raster.RasterYSize * raster.RasterCount
        return seconds, processor, f"{cells:,}", peak_megabytes(), form


def large_maps(folder):
    """The last is the largest, and the others have a tenth of its samples or cells."""
    layers = {count: walker_layer(folder, count) for count in (100_000, 1_000_000)}
    rows = []
    for count, cells in ((100_000, 25e6), (1_000_000, 2.5e6), (1_000_000, 25e6)):
        parameters = walker_map(layers[count], _WALKER_EXTENT, (78_000 / cells) ** 0.5)
        rows.append((f"{count:,} samples", *in_fresh_process(through_processing, parameters)))
    return rows


def babbitt(folder):
    """With nothing given but the fields and the grid, so the time includes the automatic fit."""
    path = local_data("babbitt_drillholes.csv.gz")
    rows = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="ascii")
    columns = {name: rows[name] for name in ("x", "y", "z", "cu")}
    layer = write_layer(folder, "EPSG:26791", **columns)
    parameters = {
        "INPUT": layer,
        "FIELD": "cu",
        "Z_FIELD": "z",
        "CELL_SIZE": 100,
        "LEVEL_HEIGHT": 60,
    }
    return "Babbitt's copper, in 3-D", *in_fresh_process(through_processing, parameters)


def third_row(folder):
    """Seconds for 10,000 samples and 250,000 cells, by three routes."""
    samples = walker_drawn(10_000)
    direct = in_fresh_process(with_sillmark.krige, samples, FINE_GRID, None)
    parameters = walker_map(walker_layer(folder, 10_000), FINE_GRID.extent, FINE_GRID.cell_size)
    processing = in_fresh_process(through_processing, parameters, 3)[0]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as processes:
        on_processes, prediction = timed(
            lambda: Kriging(samples, WALKER_MODEL).predict(FINE_GRID.centres(), executor=processes)
        )
    apart = np.abs(prediction.estimate - direct.values[0]).max()
    routes = {
        "`sillmark.core`, on threads": direct.seconds,
        "`sillmark:krige`, with reading and writing": processing,
        f"`sillmark.core`, on processes (differs by {apart:.1g})": on_processes,
    }
    return [(route, seconds, seconds / direct.seconds) for route, seconds in routes.items()]


def main():
    forget_tuning()
    header = ["Work", "Seconds", "Processor seconds", "Cells", "Peak memory (MB)", "GeoTIFF"]
    with tempfile.TemporaryDirectory() as folder:
        show(["10,000 samples → 250,000 cells", "Seconds", "Ratio"], third_row(folder))
        show(header, rows := large_maps(folder))
        ratios = [rows[-1][1] / row[1] for row in rows[:2]]
        show(["Ten times the", "Time, as a multiple"], zip(["samples", "cells"], ratios))
        show(header, [babbitt(folder)])
