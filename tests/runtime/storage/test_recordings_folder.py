import builtins
import io
import os
import subprocess
import sys
import threading
from datetime import datetime
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from speller_bridge import StreamInfo
from speller_models.decoding.stopping import Stopping
from speller_runtime.errors import InputError
from speller_runtime.recordings import recorder as recorder_module
from speller_runtime.recordings.plain_reader import conditions_path, events_path
from speller_runtime.recordings.plain_writer import PlainWriter
from speller_runtime.recordings.recording import RecordedFlash
from speller_runtime.storage import recordings_folder as folder_module
from speller_runtime.storage.recordings_folder import RecordingsFolder

INFO = StreamInfo("", ("Cz",), 250)
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's file system calls")


def record(recordings_folder, kind="spelling", person="", n_samples=300):
    """30,000 samples take half a megabyte."""
    recorder = recordings_folder.start(kind, INFO, person, None, Stopping())
    recorder.add_samples(np.ones((n_samples, 1)))
    recorder.add_flash(RecordedFlash(100, 1, ("A",), "A", True), None, None)
    recorder.close()
    recorder.check()
    return recorder.path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def recordings_folder(tmp_path):
    return RecordingsFolder(tmp_path, limit_mb=1)


@pytest.fixture
def stick(tmp_path):
    return tmp_path / "stick"


def test_only_free_spelling_makes_room(recordings_folder):
    for kind in ("calibration", "spelling", "calibration", "spelling"):
        record(recordings_folder, kind, n_samples=30_000)
    assert not recordings_folder.make_room()
    kinds = sorted(path.name.split("-")[0] for path in recordings_folder.recordings())
    assert kinds == ["calibration", "calibration", "spelling"]


def test_the_oldest_goes_first_when_the_clock_steps_back_at_each_start(tmp_path, monkeypatch):
    made = []
    for year, person in ((2030, "Zoë"), (2020, ""), (2010, "Anna")):
        now = datetime(year, 1, 1)
        monkeypatch.setattr(folder_module, "datetime", Mock(now=Mock(return_value=now)))
        made.append(record(RecordingsFolder(tmp_path, 1), person=person, n_samples=25_000))
        os.utime(made[-1], (now.timestamp(),) * 2)
    recordings_folder = RecordingsFolder(tmp_path, 1)
    assert recordings_folder.recordings() == sorted(made) == made
    assert recordings_folder.make_room()
    assert recordings_folder.recordings() == made[1:]


def test_recordings_of_earlier_releases_are_older(tmp_path):
    (tmp_path / "recordings").mkdir()
    people = ("zz-", "", "999999-")  # a patient's name may be a number
    old = [tmp_path / f"recordings/spelling-{each}20261221-030321-55b671.csv" for each in people]
    for order, path in enumerate(old):
        path.touch()
        os.utime(path, (2e9 + order,) * 2)
    recordings_folder = RecordingsFolder(tmp_path, 1)
    new = record(recordings_folder)
    assert recordings_folder.recordings() == [*old, new]
    assert max(recordings_folder.recordings()) == new


def test_numbers_go_on_from_those_of_another_process(recordings_folder, tmp_path):
    other = RecordingsFolder(tmp_path, 1)
    made = [record(other), record(other)]
    recordings_folder.make_room()
    made.append(record(recordings_folder))
    os.utime(made[-1], (0, 0))
    assert recordings_folder.recordings() == made


def test_starting_does_not_touch_the_disk(recordings_folder, monkeypatch):
    callers = set()

    def watched(function):
        def call(*arguments, **keywords):
            callers.add(threading.current_thread())
            return function(*arguments, **keywords)

        return call

    for name in ("stat", "lstat", "listdir", "scandir", "open", "mkdir"):
        monkeypatch.setattr(os, name, watched(getattr(os, name)))
    for module in (builtins, io):
        monkeypatch.setattr(module, "open", watched(module.open))
    recordings_folder.start("spelling", INFO, "", None, Stopping()).close()
    assert callers
    assert threading.current_thread() not in callers


@linux_only
@pytest.mark.parametrize(
    "make", [Path.touch, lambda path: path.symlink_to("absent"), lambda path: path.symlink_to(path)]
)
def test_something_else_in_the_folders_place(tmp_path, make):
    make(tmp_path / "recordings")
    recordings_folder = RecordingsFolder(tmp_path, 1)
    assert (
        recordings_folder.recordings(),
        recordings_folder.spare_bytes(),
        recordings_folder.make_room(),
    ) == ([], 1 << 20, True)
    with pytest.raises(InputError, match="cannot be written"):
        record(recordings_folder)


@linux_only
def test_odd_entries_break_nothing(tmp_path):
    (folder := tmp_path / "recordings").mkdir()
    (folder / "spelling-folder.csv").mkdir()
    (folder / "spelling-a_events.tsv").mkdir()
    (folder / "spelling-dangling.csv").symlink_to("absent")
    (folder / "spelling-loop.csv").symlink_to("spelling-loop.csv")
    os.mkfifo(folder / "spelling-pipe.csv")
    odd = ["a", "\udcff", "~²²²²²²-", "\n", f"~{'9' * 240}-"]
    for name in odd:
        (folder / f"spelling-{name}.csv").write_text("time")
    recordings_folder = RecordingsFolder(tmp_path, 1)
    assert recordings_folder.spare_bytes() == (1 << 20) - 4 * len(odd)
    new = record(recordings_folder)
    assert recordings_folder.recordings()[len(odd) :] == [new]
    assert not recordings_folder.make_room(1 << 20)
    assert recordings_folder.recordings() == [new]


def test_making_room_looks_at_each_file_only_a_few_times(tmp_path, monkeypatch):
    (folder := tmp_path / "recordings").mkdir()
    paths = [folder / f"spelling-~{number:06}-a.csv" for number in range(300)]
    for path in paths:
        path.write_bytes(bytes(10_000))
    recordings_folder = RecordingsFolder(tmp_path, 1)
    monkeypatch.setattr(folder_module, "_status", status := Mock(wraps=folder_module._status))
    assert recordings_folder.make_room()
    assert status.call_count < 15 * len(paths)
    assert recordings_folder.recordings() == paths[-104:]  # the most that fit in 1 MB


def test_a_recording_that_cannot_be_deleted_is_passed_over(recordings_folder, monkeypatch):
    stuck, _, newest = (record(recordings_folder, n_samples=25_000) for _ in range(3))
    unlink = Path.unlink

    def refuse(path, **keywords):
        if path == stuck:
            raise PermissionError
        unlink(path, **keywords)

    monkeypatch.setattr(Path, "unlink", refuse)
    assert recordings_folder.make_room()
    assert recordings_folder.recordings() == [stuck, newest]


def test_copies_hold_what_the_originals_hold(recordings_folder, stick):
    made = [record(recordings_folder, "calibration"), record(recordings_folder)]
    assert recordings_folder.copy_to(stick) == made
    assert len(contents(stick)) == 6
    assert contents(stick) == contents(recordings_folder.folder)
    recordings_folder.verify(made, stick)


@linux_only
def test_copies_and_their_names_are_synced(recordings_folder, stick, monkeypatch):
    record(recordings_folder)
    synced = {}
    monkeypatch.setattr(os, "fsync", lambda fd: synced.update({os.fstat(fd).st_ino: os.fstat(fd)}))
    recordings_folder.copy_to(stick)
    for path in (stick.parent, stick, *stick.iterdir()):
        assert synced[path.stat().st_ino].st_size == path.stat().st_size


@pytest.mark.parametrize("file_of", [Path, events_path, conditions_path])
@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-1] + b"?", lambda b: b + b"?", lambda b: None]
)
def test_a_bad_copy_is_found_and_then_replaced(recordings_folder, stick, file_of, damage):
    copy = stick / file_of(record(recordings_folder)).name
    made = recordings_folder.copy_to(stick)
    recordings_folder.verify(made, stick)
    before, damaged = copy.stat(), damage(copy.read_bytes())
    copy.unlink()
    if damaged is not None:
        copy.write_bytes(damaged)
        os.utime(copy, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(OSError, match=copy.name):
        recordings_folder.verify(made, stick)
    recordings_folder.copy_to(stick)
    assert contents(stick) == contents(recordings_folder.folder)


@linux_only
@pytest.mark.parametrize("verifying", [True, False])
def test_the_stick_is_read_rather_than_the_cache(recordings_folder, stick, monkeypatch, verifying):
    copy = stick / record(recordings_folder).name
    made = recordings_folder.copy_to(stick)

    def show_what_the_stick_holds(descriptor, *advice):
        if os.path.samestat(os.fstat(descriptor), copy.stat()):
            assert advice == (0, 0, os.POSIX_FADV_DONTNEED)
            copy.write_bytes(bytes(copy.stat().st_size))
            dropped.append(copy)

    dropped = []
    monkeypatch.setattr(os, "posix_fadvise", show_what_the_stick_holds)
    if verifying:
        with pytest.raises(OSError, match="differs"):
            recordings_folder.verify(made, stick)
    else:
        recordings_folder.copy_to(stick)
        assert contents(stick) == contents(recordings_folder.folder)
    assert dropped


def test_a_full_stick_keeps_no_part_of_a_file(recordings_folder, stick, monkeypatch):
    record(recordings_folder)
    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError(28, "No space left on device")))
    with pytest.raises(OSError, match="No space"):
        recordings_folder.copy_to(stick)
    assert contents(stick) == {}


@pytest.mark.parametrize("step", ["__init__", "add_samples", "add_flash", "flush"])
@pytest.mark.parametrize("error", [ValueError("shapes"), MemoryError(), OSError("no number")])
def test_any_error_in_the_recorder_is_a_failure(recordings_folder, monkeypatch, step, error):
    monkeypatch.setattr(PlainWriter, step, Mock(side_effect=error))
    with pytest.raises(InputError, match=r"\.csv cannot be written: (?!None)[a-z]"):
        record(recordings_folder)


def test_a_hung_card_is_a_failure(recordings_folder, monkeypatch):
    answering = threading.Event()
    monkeypatch.setattr(recorder_module, "_LONGEST_CLOSE_SECONDS", 0.05)
    monkeypatch.setattr(os, "fsync", lambda _: answering.wait(3))
    with pytest.raises(InputError, match="does not answer"):
        record(recordings_folder)
    answering.set()


def test_a_hung_card_does_not_keep_the_process_alive(tmp_path):
    code = """if True:
        import os, pathlib, sys, threading, tests.runtime.storage.test_recordings_folder as t
        os.fsync = lambda _: threading.Event().wait()
        folder = t.RecordingsFolder(pathlib.Path(sys.argv[1]), 1)
        folder.start("spelling", t.INFO, "", None, t.Stopping())
    """
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True, timeout=20)
