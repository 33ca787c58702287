"""Work beside the frame loop: none of it fails or hangs unseen."""

import threading
import time
from contextlib import closing
from itertools import repeat

import pytest

from speller_runtime.errors import DeviceFault
from speller_runtime.loop import workers
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.loop.workers import Worker
from speller_runtime.screens.window import Window
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.spelling.scene import Notice
from tests.rigs.troubled_ward import InjectedError, TroubledWard


def fail(error):
    raise error


@pytest.fixture
def worker():
    worker = Worker("Broken", (logged := []).append)
    worker.logged = logged
    yield worker
    worker.close(5)


def finish(worker):
    while not worker.idle:
        time.sleep(0.001)


def test_a_foreseen_fault_stands_until_a_job_succeeds(worker):
    worker.post(lambda: fail(DeviceFault("Plug it in.")))
    finish(worker)
    assert (worker.trouble(0), worker.trouble(1000), worker.logged) == (*["Plug it in."] * 2, [])
    worker.post(int)
    finish(worker)
    assert worker.trouble(1001) == ""


def test_an_unforeseen_error_is_logged_and_shown_for_a_minute(worker):
    worker.post(lambda: fail(KeyError()))
    worker.post(int)
    finish(worker)
    assert [worker.trouble(now) for now in (100, 159, 161)] == ["Broken", "Broken", ""]
    assert [type(error) for error in worker.logged] == [KeyError]


def test_a_job_that_hangs_is_shown_and_what_was_given_up_on_never_runs(worker):
    gate, ran = threading.Event(), []
    worker.post(gate.wait, seconds=10)
    worker.submit(lambda: ran.append(1)).cancel()
    assert [worker.trouble(now) for now in (100, 109, 111)] == ["", "", "Broken"]
    gate.set()
    assert isinstance(worker.submit(lambda: fail(KeyError())).exception(), KeyError)
    finish(worker)
    assert (worker.trouble(112), ran) == ("", [])


@pytest.mark.parametrize("how", ["hung", "failing"])
@pytest.mark.parametrize(
    ("part", "notice"),
    [
        ("speech", "Speech is not working"),
        ("disk", "Nothing can be saved"),
        ("stick", "stick is not answering"),
        ("recordings", "Recording has failed"),
        ("relay", "nurse-call line is not working"),
        ("speaker check", "There is no sound"),
    ],
)
def test_each_workers_fault_reaches_the_screen(switch_on, how, part, notice):
    ward = switch_on("[sound]\nrelay_pin = 17\n[storage]\nrecord_spelling = true")
    getattr(ward, how).add(part)
    ward.selects("topic4", "phrase1")
    ward.until(lambda: notice in ward.overlay.notice, 130)
    assert any(isinstance(fault, InjectedError) for fault in ward.faults) == (how == "failing")


def test_a_hung_worker_does_not_keep_the_device_from_stopping(data, monkeypatch):
    monkeypatch.setattr(workers, "_CLOSING_SECONDS", 0.1)
    with closing(TroubledWard(data)) as ward:
        ward.hung.add("disk")
        ward.types("A")
        closer = threading.Thread(target=ward.stop_edges, daemon=True)
        closer.start()
        closer.join(20)
        assert not closer.is_alive()


def test_an_error_in_the_signal_thread_ends_the_frame_loop():
    brain = SimulatedBrain()
    brain.read = lambda now: fail(InjectedError())
    frames = (scene for scene in repeat(Notice("")))
    with closing(Window((320, 240))) as window, pytest.raises(InjectedError):
        FrameLoop(brain).run(frames, window, until=lambda seconds: seconds > 20)


def test_closing_a_worker_waits_for_its_jobs_and_no_longer():
    worker = Worker("Broken", print)
    worker.post(lambda: time.sleep(0.02))
    last, start = worker.submit(lambda: "done"), time.perf_counter()
    worker.close(30)
    assert last.result(0) == "done"
    assert time.perf_counter() - start < 20
