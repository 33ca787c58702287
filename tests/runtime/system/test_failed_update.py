import sys
import time
from contextlib import closing

from speller_runtime.loop.workers import Workers
from speller_runtime.system.failed_update import NOTICE, tell_of_failed_update


def notices(workers, now):
    workers.tend(now)
    for worker in workers.started:
        worker.submit(lambda: None).result()
    workers.tend(now + 2)
    return workers.troubles


def test_the_caregiver_is_told_for_an_hour_after_a_failed_update(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    with closing(Workers(print)) as workers:
        tell_of_failed_update(workers)
        assert notices(workers, 0) == []

        (tmp_path / "update-failed").touch()
        tell_of_failed_update(workers)
        assert notices(workers, 10) == [NOTICE]

        clock = time.perf_counter
        monkeypatch.setattr(time, "perf_counter", lambda: clock() + 3601)
        assert [notices(workers, now) for now in (20, 30, 40)][-1] == []
