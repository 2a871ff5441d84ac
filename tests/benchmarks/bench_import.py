"""The time and memory of an import, from the laboratory's file to a GeoPackage."""

import os
import random
import tempfile
import time
from pathlib import Path

from tests.benchmarks.harness import in_fresh_process, peak_megabytes, show
from tests.deliveries import FORMS, make_site, text, write_files


def measure(path):
    """Run the algorithm. The memory includes that of QGIS itself."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from qgis.core import QgsApplication, QgsProcessingException

    from sillmark.plugin.processing.provider import Provider
    from tests.layers import run

    application, provider = QgsApplication([], False), Provider()
    application.initQgis()
    application.processingRegistry().addProvider(provider)
    start, started = time.perf_counter(), time.process_time()
    try:
        run("importresults", INPUT=path, OUTPUT=path.with_name("samples.gpkg"))
        outcome = "read"
    except QgsProcessingException:
        outcome = "refused"
    return outcome, time.perf_counter() - start, time.process_time() - started, peak_megabytes()


def wide(rows, columns):
    rng = random.Random(0)
    header = "Well,x,y" + "".join(f",Compound {n} (mg/kg)" for n in range(columns))
    cells = (
        [f"W{row}", rng.randrange(10**5), rng.randrange(10**5)]
        + [f"{rng.lognormvariate(2, 1):.3g}" for _ in range(columns)]
        for row in range(rows)
    )
    return {"wide.csv": text(header, cells)}


def under_a_megabyte(form):
    """The form's largest delivery of 30 analytes whose results take less than 1 MB."""
    size = len(next(iter(FORMS[form](make_site(0, 20, 30)).values())))
    return FORMS[form](make_site(0, int(20 * 950_000 / size), 30))


def cases():
    large = make_site(0, wells=5000, analytes=30)
    for form in ("long", "equis", "ags4"):
        yield f"300,000 results, {form}", FORMS[form](large)
    yield "300,000 samples of 3 analytes, wide", wide(300_000, 3)
    for form in ("long", "ags3", "ags4", "esdat", "portal_3", "excel_xml", "xrf", "crosstab"):
        yield f"30 analytes, {form}", under_a_megabyte(form)
    yield "900 analytes, wide", wide(200, 900)
    yield "901 analytes, wide", wide(200, 901)
    yield "3 analytes, wide", wide(29_000, 3)
    rng = random.Random(0)
    words = (",".join(f"w{rng.randrange(10**6)}" for _ in range(40)) for _ in range(3000))
    yield "Words, and no table of results", {"words.csv": "\n".join(words)}


def main():
    rows = []
    for name, files in cases():
        with tempfile.TemporaryDirectory() as folder:
            path = write_files(folder, files)
            size = Path(path).stat().st_size / 1e6
            rows.append([name, size, *in_fresh_process(measure, path)])
    show(["Delivery", "File, MB", "Outcome", "Seconds", "CPU seconds", "Peak MB"], rows)
