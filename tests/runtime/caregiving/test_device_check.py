"""The menu's "Check this device", on the whole device with a simulated patient."""

import json
import re
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest

from speller_runtime.caregiving import device_check
from speller_runtime.commands.device_check import checker, findings
from speller_runtime.screens.window import Window
from speller_runtime.screens.window_facts import describe_window
from speller_runtime.settings.file import change_setting
from speller_runtime.sound.card_names import Card
from speller_runtime.spelling.late_flashes import TOO_SLOW
from speller_runtime.spelling.message import Utterance
from speller_runtime.spelling.scene import Keyboard, Menu
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.system import root_steps
from speller_runtime.system.power import UNDER_VOLTAGE, PowerState
from speller_runtime.version import VERSION
from tests.rigs import small_voice
from tests.rigs.bedside import Headset, Ward
from tests.rigs.fake_sysfs import FakeSysfs
from tests.rigs.switch_ward import ward_with_switch

TO_THE_CHECK = "Settings", "This device", "Check this device"


@pytest.fixture(autouse=True)
def short_check(monkeypatch, tmp_path, needs):
    needs("espeak-ng")
    monkeypatch.setattr(device_check, "FLASHING_SECONDS", 8.0)
    monkeypatch.setattr(root_steps, "LOG_SOCKET", tmp_path / "absent")


@pytest.fixture
def ward(data):
    with closing(Ward(data)) as ward:
        yield ward


@pytest.fixture
def window(monkeypatch):
    """Stands in for the window, which is what counts late frames."""
    window = SimpleNamespace(n_late=0)
    monkeypatch.setattr(checker.LiveMeasurement, "_n_late", property(lambda _: window.n_late))
    return window


def starts(ward, answer="I hear it"):
    ward.menu(*TO_THE_CHECK, "Start", "I understand", answer)
    ward.until(lambda: ward.spelling)


def result(ward):
    ward.until(lambda: isinstance(ward.scene, Menu))
    return dict(re.findall(r"(.+?): (.+)", ward.scene.detail))


def copies(ward, tmp_path, button="Copy to a stick"):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    ward.touch(button)
    ward.sees("The result was copied", 5)
    return (stick / "speller-check.txt").read_text("utf-8-sig")


def test_it_finds_late_frames_lost_samples_and_a_dip_in_the_supply(
    ward, window, tmp_path, monkeypatch
):
    sysfs = FakeSysfs(tmp_path, monkeypatch)
    ward.headset.losing = 0.2
    flashing = count()

    def make_trouble(scene, shown):
        if ward.spelling and scene.line.instruction:
            frame = next(flashing)
            ward.loop.virtual.now += 0.05 * (frame in (70, 80, 90))
            window.n_late += frame in (70, 80, 90)
            if frame in (100, 250):
                sysfs.set(under_voltage=frame == 100, celsius=71 if frame == 100 else 55)

    ward.watchers.append(make_trouble)
    ward.menu(*TO_THE_CHECK, "Start", "I understand", "I hear it")
    lines = result(ward)
    assert re.fullmatch(r"3 of 4\d\d frames late", lines["Screen"])
    assert 12 < float(lines["Headset"].partition("%")[0]) < 28
    assert (lines["Power"], lines["Sound"]) == (UNDER_VOLTAGE, "heard")
    page = copies(ward, tmp_path)
    for fact in (f"Version: {VERSION}", "longest 66.7 ms", "71 °C", "8 channels at 250 Hz"):
        assert fact in page
    assert ward.message.draft.text == ""
    assert ward.loop.pipeline.tap is None


@pytest.mark.parametrize("is_weak", [False, True])
def test_a_slow_screen_gets_a_remedy_unless_the_power_is_weak(ward, window, monkeypatch, is_weak):
    monkeypatch.setattr(checker, "read_power", lambda: PowerState(under_voltage=is_weak))
    starts(ward)

    def be_slow(scene, shown):
        ward.loop.virtual.now += 0.02
        window.n_late += 1

    ward.watchers.append(be_slow)
    ward.until(lambda: isinstance(ward.scene, Menu))
    assert (TOO_SLOW in ward.scene.detail) != is_weak
    assert (UNDER_VOLTAGE in ward.scene.detail) == is_weak


def test_the_patient_is_told_first_that_the_keys_do_nothing(ward, monkeypatch):
    said = []
    ward.menu(*TO_THE_CHECK, "Start", "I understand")
    ward.until(lambda: "I hear it" in getattr(ward.scene, "buttons", ()))
    monkeypatch.setattr(ward.state.edges.voice, "say", said.append)
    ward.touch("I hear it")
    assert said == [ward.scene.detail] == ["This is a test. For a minute, the keys do nothing."]
    ward.until(lambda: ward.spelling)
    assert ward.scene.line.instruction == "Touch the screen to stop."


def test_flat_channels_are_in_the_summary(ward):
    starts(ward)
    ward.headset.dead = list(range(7))
    assert result(ward)["Headset"].startswith("good electrodes: 1 of 8")


def test_a_signal_that_stops_is_in_the_summary_and_its_stall_is_counted(ward, tmp_path):
    starts(ward)
    ward.wait(3)
    ward.headset.plugged = False
    assert result(ward)["Headset"].startswith("the signal stopped")
    assert re.search(
        r"in 1 gap\.\s+The longest wait for samples was \d{4} ms", copies(ward, tmp_path)
    )


@pytest.mark.parametrize(
    ("reading", "summary"),
    [
        (PowerState(False, 50), "good"),
        (PowerState(None, 50), "no sensor"),
        (PowerState(False, 50, usb_is_limited=True), "USB gets only 600 mA. Use the 27 W supply."),
    ],
)
def test_the_power_is_good_only_if_that_is_known(reading, summary):
    assert findings.of_power([reading]).summary == summary


def test_missing_parts_are_said_and_the_result_waits_for_a_stick(tmp_path):
    with closing(ward_with_switch(tmp_path / "data")) as ward:
        starts(ward, "I hear nothing")
        lines = result(ward)
        assert (lines["Headset"], lines["Sound"]) == ("not connected", "not heard")
        ward.touch("Copy to a stick")
        ward.until(lambda: "There is no USB stick" in ward.scene.detail, 5)
    with closing(ward_with_switch(tmp_path / "data")) as ward:
        ward.menu(*TO_THE_CHECK)
        page = copies(ward, tmp_path, "Copy the last result")
    for fact in ("Headset: not connected", "No natural voice", "It could not be read"):
        assert fact in page


def test_a_full_card_loses_no_result(ward, tmp_path, monkeypatch):
    def refuse(path, content):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(checker, "write_atomically", refuse)
    starts(ward)
    ward.touch("Done")
    ward.menu(*TO_THE_CHECK)
    assert "Sound: heard" in copies(ward, tmp_path, "Copy the last result")


def test_a_call_by_switch_sounds_and_stops_the_flashing(tmp_path, monkeypatch):
    monkeypatch.setattr(device_check, "FLASHING_SECONDS", 60.0)
    with closing(ward_with_switch(tmp_path / "data")) as ward:
        starts(ward)
        assert ward.calls_by_switch() < 15
        ward.wait(1)
        assert ward.ears.alarm
        assert not ward.scene.line.marked


def test_the_reminders_are_silenced_only_until_a_touch_stops_it(ward):
    starts(ward)
    ward.wait(2)
    assert ward.overlay.silenced_minutes == 4
    assert not ward.state.reminders.seconds_able_to_call
    ward.press()
    assert ward.overlay.silenced_minutes == 0
    assert not (isinstance(ward.scene, Keyboard) and ward.scene.line.instruction)
    assert ward.loop.pipeline.tap is None


def test_nothing_flashes_before_the_seizure_warning_is_accepted(ward):
    ward.menu(*TO_THE_CHECK, "Start")
    ward.sees("Seizure warning", 1)
    ward.touch("Back")
    ward.wait(3)
    assert not ward.overlay.silenced_minutes
    assert not ward.scene.line.instruction


def test_the_page_holds_none_of_the_words_planted_everywhere(
    tmp_path, model, neural_file, monkeypatch
):
    data = tmp_path / "zebedee-data"
    PatientFolder(data, "Zebedee").install(replace(model, person="Zebedee"))
    (data / "voices").mkdir()
    small_voice.save_in(data / "voices", "en_GB-zebedee-low")
    (data / "zebedee.words").write_bytes(neural_file.read_bytes())
    (data / "phrases.txt").write_text("Zebedee wants tea\n")
    (data / "outside.toml").write_text(
        '[[contact]]\nname = "Zebedee"\naddress = "ntfy://127.0.0.1:1/zebedee"\n'
    )
    for setting in (
        ("patient", "name", "Zebedee"),
        ("spelling", "language", "zebedee.words"),
        ("sound", "voice", "en_GB-zebedee-low.onnx"),
    ):
        change_setting(data / "settings.toml", *setting)
    headset = Headset()
    headset._info = replace(headset._info, name="The LSL stream Zebedee")
    card = Card(1, "Zebedee", True, "Zebedee's (own) speaker (0d8c:0014)")
    line = {"MESSAGE": "KeyError: 'ZEBEDEE'", "__REALTIME_TIMESTAMP": "0"}
    monkeypatch.setattr(findings, "plugged_cards", lambda: [card])
    monkeypatch.setattr(root_steps, "ask_root_step", lambda _: json.dumps(line).encode())
    monkeypatch.setattr("platform.node", lambda: "zebedees-pi")
    with closing(Ward(data, headset=headset)) as ward:
        ward.ears.check = lambda: card.name
        editor = ward.state.editor
        said = replace(editor.message, entries=(Utterance("ZEBEDEE HURTS"),))
        editor.state = replace(editor.state, message=said)
        starts(ward)
        result(ward)
        page = copies(ward, tmp_path)
    assert "zebedee" not in page.lower()
    assert re.search(r"The natural voice: [\d.]+ s for", page)
    for fact in ("The network takes", "Its kind is LSL", "USB (0d8c:0014)", "KeyError"):
        assert fact in page


@pytest.mark.parametrize(
    ("paradigm", "stimulus"),
    [("rsvp", "rsvp"), ("listening", "flash"), ("change-blindness", "flash")],
)
def test_it_flashes_as_the_patient_spells_but_never_the_whole_screen(tmp_path, paradigm, stimulus):
    change_setting(tmp_path / "data/settings.toml", "screen", "allow_full_screen_flashing", True)
    with closing(ward_with_switch(tmp_path / "data")) as ward:
        ward.state.change("spelling", "paradigm", paradigm)
        starts(ward)
        assert (ward.state.paradigm.name, ward.scene.stimulus) == (paradigm, stimulus)
        assert re.fullmatch(r"\d of [78]\d frames late", result(ward)["Screen"])


def test_a_real_window_is_described():
    with closing(Window((800, 480))) as window:
        assert describe_window(window)[0].startswith("800×480 at ")


def test_the_menu_shows_the_version_and_a_laptops_has_no_date(ward):
    ward.menu("Settings", "This device")
    assert VERSION in ward.scene.title
    assert not any(button.startswith("Date") for button in ward.scene.buttons)


def test_the_start_loads_none_of_it():
    code = "import sys, speller_runtime.commands.run; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert b"caregiving.menu" in loaded
    assert not re.search(rb"device_check|date_task|log_extract|computer_facts|_meter", loaded)
