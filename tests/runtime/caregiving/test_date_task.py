"""Setting the date by touch, through the real root step, on a clock of the test's own."""

import io
import os
import time
from contextlib import closing
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from speller_runtime.caregiving.calibration import Calibration
from speller_runtime.caregiving.patient import UnfinishedCalibration
from speller_runtime.commands import wiring
from speller_runtime.system import root_steps, set_clock, wall_clock
from speller_runtime.system.calendar_time import trusted_unix_seconds
from tests.rigs.bedside import Ward
from tests.rigs.root_steps import root_step

START = datetime(2027, 1, 31, 12, 0, tzinfo=UTC).timestamp()


class Computer:
    """A clock that stands still, with a time server that a test can switch on."""

    def __init__(self, folder, monkeypatch):
        self.seconds, self.is_synchronised = START, False
        self.stamp = folder / "stamp"
        self.stamp.touch()
        os.utime(self.stamp, (0, 0))
        self._monkeypatch = monkeypatch
        fake_time = SimpleNamespace(CLOCK_REALTIME=0, clock_settime=self._set)
        monkeypatch.setattr(set_clock, "time", fake_time)
        monkeypatch.setattr(set_clock, "_TIMESYNCD_STAMP", self.stamp)
        monkeypatch.setattr(set_clock, "_SAVING_COMMANDS", [("no-such-program",), ("true",)])
        monkeypatch.setattr(wall_clock.DeviceWallClock, "now", lambda _: self.local)
        monkeypatch.setattr(wiring, "_today", lambda: self.local.date().isoformat())
        for module in (set_clock, wall_clock):
            monkeypatch.setattr(module, "trusted_unix_seconds", self._trusted)

    @property
    def local(self):
        return datetime.fromtimestamp(self.seconds)

    def run_root_step(self, request):
        output = io.BytesIO()
        streams = {"stdin": request, "stdout": output}
        streams = {name: SimpleNamespace(buffer=each) for name, each in streams.items()}
        self._monkeypatch.setattr(set_clock, "sys", SimpleNamespace(**streams, stderr=None))
        set_clock.main()
        return output.getvalue()

    def _set(self, clock, seconds):
        self.seconds = seconds

    def _trusted(self):
        return self.seconds if self.is_synchronised else None


@pytest.fixture
def computer(tmp_path):
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setenv("TZ", "UTC")
        time.tzset()
        computer = Computer(tmp_path, monkeypatch)
        with root_step(computer.run_root_step) as address:
            monkeypatch.setattr(root_steps, "CLOCK_SOCKET", address)
            monkeypatch.setattr(wiring, "CLOCK_SOCKET", address)
            monkeypatch.setattr(wiring, "is_service", lambda: True)
            yield computer
    time.tzset()


@pytest.fixture
def ward(computer, data):
    with closing(Ward(data)) as ward:
        ward.loop.virtual.frame_seconds = 1 / 12
        ward.menu("Settings", "This device")
        yield ward


def sets(ward, *steps):
    ward.touch("Date and time", *(f"{step[:-1]}:\n{step[-1]}" for step in steps), "Set")
    ward.wait(1)


def test_each_field_steps_and_the_date_stays_a_real_one(computer, ward):
    trusted_before = trusted_unix_seconds() is not None
    sets(ward, "Month+", "Year+", "Day+", "Hour−", "Minute−")
    assert computer.local == datetime(2028, 2, 29, 11, 59)
    assert "29 February 2028, 11:59" in " ".join(ward.scene.buttons)
    assert computer.stamp.stat().st_mtime > 0
    assert (ward.state.clock.now().unix_seconds is not None) == trusted_before


def test_back_sets_nothing_and_a_clock_at_1970_starts_from_2026(computer, ward):
    computer.seconds = 0
    ward.touch("Date and time", "Year:\n−")
    assert ward.scene.title == "1 January 2026, 00:00"
    ward.touch("Back")
    assert computer.seconds == 0


@pytest.mark.parametrize("step", ["Year+", "Year−"])
def test_an_interrupted_calibration_is_still_offered_after_a_jump(ward, step):
    name = ward.state.senses.signal.info.name
    left = UnfinishedCalibration(ward.state.paradigm.name, name, ("a.csv",), "2027-01-29")
    ward.state.leave_unfinished(left)
    sets(ward, step)
    assert ward.edges.today()[:4] != "2027"
    assert Calibration(ward.state, None).unfinished.recordings == left.recordings


def test_with_a_time_server_it_chooses_the_offset_which_outlasts_a_restart(computer, ward, data):
    computer.is_synchronised = True
    sets(ward, "Hour−", "Hour−", *["Minute+"] * 2)
    assert (computer.seconds, computer.local) == (START, datetime(2027, 1, 31, 10, 0))
    os.environ["TZ"] = "UTC"
    time.tzset()
    with closing(Ward(data)):
        assert computer.local.hour == 10
    sets(ward, "Day−")
    assert "Only the time zone" in ward.scene.detail
    assert computer.local == datetime(2027, 1, 31, 10, 0)


@pytest.mark.parametrize("minutes", [345, -210, 14 * 60])
def test_any_zones_offset_can_be_chosen_and_the_systems_own_needs_none(
    computer, ward, data, minutes
):
    computer.is_synchronised = True
    wanted = datetime.fromtimestamp(START + 60 * minutes)
    ward.edges.wall_clock.set(wanted).result(5)
    assert computer.local == wanted
    wall_clock._use_offset(None)
    ward.edges.wall_clock.set(computer.local).result(5)
    assert not (data / wall_clock.OFFSET_FILE).exists()


@pytest.mark.parametrize("content", [b"", b"abc", b"\xff", b"7", b"9000"])
def test_a_damaged_offset_leaves_the_systems_zone(computer, tmp_path, content):
    (tmp_path / wall_clock.OFFSET_FILE).write_bytes(content)
    wall_clock.use_saved_offset(tmp_path)
    assert computer.local.hour == 12


def test_a_root_step_that_does_not_answer_is_explained(ward, tmp_path):
    root_steps.CLOCK_SOCKET = tmp_path / "absent"  # the fixture restores it
    sets(ward, "Day+")
    assert "could not be set" in ward.scene.detail


@pytest.mark.parametrize(
    "line", [b"", b"1800000000", b"-180000000\n", b"1000000000\n", b"9999999999\n", b"tomorrow\n"]
)
def test_the_root_step_takes_only_a_whole_plausible_time(computer, line):
    assert computer.run_root_step(io.BytesIO(line)) == b""
    assert computer.seconds == START


def test_the_root_step_leaves_a_time_servers_clock_alone(computer):
    computer.is_synchronised = True
    assert computer.run_root_step(io.BytesIO(b"1800000000\n")) == b""
    assert computer.seconds == START
