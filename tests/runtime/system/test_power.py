"""Under-voltage and overheating, on a fake sysfs."""

from contextlib import closing

import pytest

from speller_runtime.commands.checkup import Checkup
from speller_runtime.errors import DeviceFault
from speller_runtime.loop.workers import Workers
from speller_runtime.settings.sections import Settings
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.system import power
from speller_runtime.system.power import OVERHEATING, UNDER_VOLTAGE, PowerWatch, read_power
from tests.rigs.bedside import Ward
from tests.rigs.fake_sysfs import FakeSysfs


@pytest.fixture
def pi(tmp_path, monkeypatch):
    return FakeSysfs(tmp_path, monkeypatch)


@pytest.mark.parametrize(
    ("under_voltage", "celsius", "faults"),
    [
        (False, 79, []),  # the fan's trip points are no fault
        (True, 50, [UNDER_VOLTAGE]),
        (False, 80, [OVERHEATING]),
        (True, 85, [UNDER_VOLTAGE, OVERHEATING]),
    ],
)
def test_a_pis_faults_are_named(pi, under_voltage, celsius, faults):
    pi.set(under_voltage, celsius)
    assert read_power().faults == faults


def test_another_board_is_judged_by_its_own_passive_trip_point(tmp_path, monkeypatch):
    trips = (("passive", -274), ("passive", 95), ("passive", 90))
    FakeSysfs(tmp_path, monkeypatch, trips=trips).set(celsius=85)
    assert (read_power().throttles_at, read_power().faults) == (90, [])


def test_a_laptops_heat_is_not_judged(tmp_path, monkeypatch):
    FakeSysfs(tmp_path, monkeypatch, zone="x86_pkg_temp").set(celsius=95)
    assert read_power().celsius is None


def test_a_sensor_that_cannot_be_read_counts_as_absent(pi):
    pi.write("thermal/thermal_zone0/temp", "")
    (pi.root / "class/hwmon/hwmon3/in0_lcrit_alarm").unlink()
    assert not read_power().has_sensors


def test_without_sensors_nothing_runs_and_doctor_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(power, "SYSFS", tmp_path / "absent")
    power.watch_power(workers := Workers(print))
    assert workers.started == []
    assert "no sensor" in Checkup(DataFolder(tmp_path), Settings(), None).power()


def test_dips_that_come_and_go_are_one_steady_notice_and_one_episode(pi, capsys):
    now = 0
    watch = PowerWatch(lambda: now)
    shown = []
    for now in range(0, 1000, 2):
        pi.set(under_voltage=now in (10, 100, 350))
        try:
            watch.check()
        except DeviceFault:
            shown.append(now)
    assert shown == list(range(10, 652, 2))
    began, ended = capsys.readouterr().err.splitlines()
    assert "voltage is too low" in began and "over, after 340 s" in ended


def test_the_screen_names_the_remedy(pi, tmp_path):
    with closing(Ward(tmp_path / "data")) as ward:
        ward.wait(5)
        assert ward.overlay.notice == ""
        pi.set(celsius=83)
        ward.wait(5)
        assert ward.overlay.notice == OVERHEATING


def test_doctor_gives_the_reading_and_the_remedy(pi, tmp_path):
    checkup = Checkup(DataFolder(tmp_path), Settings(), None)
    assert "55 °C" in checkup.power()
    pi.set(under_voltage=True)
    with pytest.raises(DeviceFault, match="official Raspberry Pi supply"):
        checkup.power()


@pytest.mark.parametrize("is_enabled", [False, True])
def test_a_pi_5_on_a_3_amp_supply_is_told_of_but_is_no_fault(pi, is_enabled):
    (folder := pi.root / "firmware/devicetree/base/chosen/power").mkdir(parents=True)
    (folder / "usb_max_current_enable").write_bytes(is_enabled.to_bytes(4, "big"))
    assert ("600 mA" in read_power().in_words()) != is_enabled
    assert read_power().faults == []
