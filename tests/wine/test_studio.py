"""The studio under Wine, started from its shortcut and driven by the routes that its page uses."""

import json
import os
import signal
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from speller_models import load_model
from speller_runtime.recordings.plain_reader import events_path
from speller_tools.launcher.contents import FAILURE
from tests.wine.windows import PATIENCE, wait_for, windows_path

PATIENT = "Пётр Łukasiewicz"


class Studio:
    """A studio that was opened as by a double click, with the address that its browser got."""

    def __init__(self, windows, shortcut):
        self._windows = windows
        windows.opened_address.unlink(missing_ok=True)
        windows.double_click(shortcut)
        self.url = wait_for(self._address, "the studio to open a browser")

    def _address(self):
        shown = self._windows.console_text()
        assert FAILURE not in shown, shown
        file = self._windows.opened_address
        return file.exists() and file.read_text().strip()

    def ask(self, route, body=None):
        try:
            with urlopen(self.url + route, body, PATIENCE) as reply:
                return reply.read()
        except HTTPError as error:
            pytest.fail(f"{route}: {error.read().decode()}")

    def post(self, route, **form):
        return json.loads(self.ask(route, json.dumps(form).encode()))

    def status(self):
        return json.loads(self.ask("status"))

    def add(self, recording):
        files = (recording, events_path(recording))
        listing = json.dumps([(file.name, file.stat().st_size) for file in files])
        self.ask("files", f"{listing}\n".encode() + b"".join(map(Path.read_bytes, files)))

    def train(self, person):
        self.post("train", person=person)
        wait_for(lambda: not self.status()["working"], "the training to end")
        status = self.status()
        assert status.get("usable"), status

    def kill(self):
        """End it and all that it started, with no chance to tidy up, as the Task Manager can."""
        for process in self._windows.processes("python.exe"):
            os.kill(process, signal.SIGKILL)
        # The window learns of the death only once Wine has closed the studio's files.
        _wait_for_window(self._windows)


@pytest.fixture
def shortcuts(windows):
    return windows.speller("launcher")["files"]


def traces(windows, recording):
    """The files on drive C: that hold the patient's name or a piece of their EEG."""
    eeg = recording.read_bytes().splitlines()[1000]
    marks = (eeg, PATIENT.encode(), json.dumps(PATIENT).strip('"').encode())
    return [
        path
        for path in windows.writable_files()
        if path.suffix == ".speller" or any(map(path.read_bytes().__contains__, marks))
    ]


def _has_paused(windows):
    return "Press any key" in windows.console_text()


def _wait_for_window(windows):
    wait_for(lambda: not windows.processes("cmd.exe") or _has_paused(windows), "a close or a pause")


def test_from_the_desktop_to_a_stick(windows, shortcuts, calibration_file):
    start_menu, desktop = shortcuts
    assert start_menu.endswith("\\Start Menu\\Programs\\Speller Studio.lnk")
    assert desktop.endswith("\\OneDrive - Hôpital\\Bureau\\Speller Studio.lnk")

    studio = Studio(windows, desktop)
    assert b"<script" in studio.ask("")
    studio.add(calibration_file)
    studio.train(PATIENT)
    assert PATIENT in studio.ask("report").decode()

    assert studio.status()["sticks"] == ["E:\\"]
    assert studio.post("export", stick="E:\\")["file"].startswith("E:\\")
    (on_stick,) = windows.stick.glob("*.speller")
    assert load_model(on_stick).person == PATIENT

    studio.kill()
    assert traces(windows, calibration_file) == []


def test_a_second_click_finds_the_same_studio_and_ending_it_closes_its_window(windows, shortcuts):
    studio = Studio(windows, shortcuts[0])
    assert Studio(windows, shortcuts[0]).url == studio.url

    studio.post("end")
    wait_for(lambda: not windows.processes("python.exe"), "the studio to end")
    assert list((windows.profile / "Temp").glob("speller*")) == []
    _wait_for_window(windows)
    assert not _has_paused(windows)


@pytest.mark.parametrize(
    "fault",
    [
        "raise ImportError('numpy is damaged')",
        "import os; print('numpy is damaged', flush=True); os._exit(-1073741819)",
    ],
    ids=["an exception", "the status of a crash"],
)
def test_a_studio_that_cannot_start_says_why_and_waits(windows, shortcuts, tmp_path, fault):
    (tmp_path / "numpy.py").write_text(fault)
    windows.double_click(shortcuts[0], environment={"PYTHONPATH": windows_path(tmp_path)})
    wait_for(lambda: _has_paused(windows), "the window to pause")
    assert f"numpy is damaged {FAILURE}" in windows.console_text()
