import threading

from qgis.PyQt.QtCore import QObject

from sillmark.core import SillmarkError
from sillmark.core.progress import report
from sillmark.ui.pipeline import Job
from tests.mouse import wait_until


def held(value, gate):
    """Work that ends when the gate opens, unless it has been cancelled."""

    def work(progress):
        gate.wait()
        report(progress, 1)
        return value

    return lambda: work


def test_a_newer_request_supersedes_and_a_stale_result_is_never_current():
    owner, gate = QObject(), threading.Event()
    job, seen = Job(owner), []
    job.finished.connect(lambda: seen.append(job.latest))
    for key in "abc":
        job.request(key, held(key.upper(), gate))
    gate.set()
    wait_until(lambda: not job.busy)
    assert job.value == "C" and set(seen) == {None, "C"}
    gate.clear()
    job.request("d", held("D", gate))
    assert job.busy and job.value is None and job.latest == "C"
    gate.set()
    job.stop()


def test_a_live_job_keeps_giving_results_during_a_drag():
    owner, gate = QObject(), threading.Event()
    job, seen = Job(owner, live=True), []
    job.finished.connect(lambda: seen.append((job.latest, job.value)))
    for key in "abc":
        job.request(key, held(key.upper(), gate), patient=True)
    gate.set()
    wait_until(lambda: not job.busy)
    assert seen == [("A", None), ("C", "C")]


def test_an_error_belongs_to_its_request():
    def fail(progress):
        raise SillmarkError("Cause and cure.")

    owner = QObject()
    job = Job(owner)
    job.request(1, lambda: fail)
    wait_until(lambda: not job.busy)
    assert job.error == "Cause and cure."
    job.cancel()
    assert not job.error
