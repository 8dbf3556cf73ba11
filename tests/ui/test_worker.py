import threading
import time

import pytest
from PySide6.QtWidgets import QWidget

from chped_gui.model.errors import InputError
from chped_gui.ui.worker import Worker


@pytest.fixture
def worker(qtbot):
    parent = QWidget()
    worker = Worker(parent)
    worker.heard = []
    for name in ("finished", "cancelled", "failed"):
        getattr(worker, name).connect(lambda value, name=name: worker.heard.append((name, value)))
    yield worker
    worker.shutdown()


def until_stopped(report, should_stop):
    count = 0
    while not should_stop():
        report(count := count + 1)
        time.sleep(0)
    return "best so far"


def test_a_job_runs_in_another_thread(worker, qtbot):
    worker.start(lambda *_: threading.get_ident())
    qtbot.waitUntil(lambda: not worker.is_running)
    [(ending, thread)] = worker.heard
    assert ending == "finished"
    assert thread != threading.get_ident()


def test_progress_is_thinned_and_stop_keeps_the_answer(worker, qtbot):
    reports = []
    worker.progressed.connect(reports.append)
    worker.start(until_stopped)
    qtbot.waitUntil(lambda: len(reports) >= 3)
    worker.stop()
    qtbot.waitUntil(lambda: not worker.is_running)
    assert reports[-1] > len(reports)
    assert worker.heard == [("cancelled", "best so far")]


def test_only_the_newest_job_is_heard_of(worker, qtbot):
    worker.start(until_stopped)
    worker.start(lambda *_: "second")
    worker.start(lambda *_: "third")
    qtbot.waitUntil(lambda: not worker.is_running)
    assert worker.heard == [("finished", "third")]


def test_a_delayed_job_that_is_replaced_never_begins(worker, qtbot):
    begun = []
    worker.start(lambda *_: begun.append("first"), delay_s=60)
    worker.start(lambda *_: begun.append("second"))
    qtbot.waitUntil(lambda: not worker.is_running)
    assert begun == ["second"]


def test_an_input_error_is_passed_on_as_it_is(worker, qtbot):
    def job(*_):
        raise InputError("Row 3 is empty.")

    worker.start(job)
    qtbot.waitUntil(lambda: not worker.is_running)
    assert worker.heard == [("failed", "Row 3 is empty.")]
