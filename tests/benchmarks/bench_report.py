"""The example's report and its figure, each from the layer on, with the automatic fit."""

import os
import tempfile
import time
from pathlib import Path

from tests.benchmarks.harness import in_fresh_process, show, timed


def written(algorithm, files):
    """The median seconds of three runs, and the mean processor seconds."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis.core import QgsApplication

    from sillmark.plugin.processing.provider import Provider
    from tests.layers import MEUSE, MEUSE_BOUNDARY, run

    site = {"INPUT": MEUSE, "FIELD": "zinc", "BOUNDARY": MEUSE_BOUNDARY, "THRESHOLD": 500}
    with tempfile.TemporaryDirectory() as folder:
        application, provider = QgsApplication([], True, folder), Provider()
        application.initQgis()
        application.processingRegistry().addProvider(provider)
        paths = {key: Path(folder, name) for key, name in files.items()}
        start = time.process_time()
        seconds, _ = timed(lambda: run(algorithm, **site, **paths))
        return seconds, (time.process_time() - start) / 3


def main():
    cases = {"report": {"OUTPUT": "r.html", "PDF": "r.pdf"}, "figure": {"OUTPUT": "f.pdf"}}
    rows = [(name, *in_fresh_process(written, name, files)) for name, files in cases.items()]
    show(["The example's zinc", "Seconds", "Processor seconds"], rows)
