"""QGIS empties a CRS when the thread that made it ends. Each test has a CRS of its own."""

import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from sillmark.plugin.crs import Crs, crs_of, transformed, transformer, working_crs


def made_on_a_thread(work):
    with ThreadPoolExecutor(1) as pool:
        made = pool.submit(work).result()
    time.sleep(0.1)  # the system's thread outlives Python's
    return made


def definition(crs):
    return crs.toWkt(Crs.WktVariant.WKT_PREFERRED_GDAL)


def test_the_local_crs_of_a_site_in_degrees_lasts():
    given = Crs("EPSG:4326"), np.array([(-141.0, -50.0)]), QgsCoordinateTransformContext()
    assert "UTM zone 7S" in definition(made_on_a_thread(lambda: working_crs(*given)[0]))


def test_a_layer_whose_crs_was_emptied_is_still_mapped_in_it():
    crs = made_on_a_thread(lambda: Crs("EPSG:32708"))
    assert "UTM zone 8S" in definition(crs_of(SimpleNamespace(sourceCrs=lambda: crs)))


def test_a_crs_that_a_figure_shares_with_a_thread_still_transforms_when_that_has_ended():
    given = Crs("EPSG:4326"), np.array([(-129.0, -50.0)]), QgsCoordinateTransformContext()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(working_crs, *given).result()
        assert "UTM zone 9S" in definition(Crs("EPSG:32709"))  # as a layout does, meanwhile
    time.sleep(0.1)
    east, _ = transformed(given[1], transformer(given[0], Crs("EPSG:32709"), given[2]))[0]
    assert round(east) == 500_000
