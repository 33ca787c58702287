"""Every way of being cut off is told, once a minute, unless a caregiver has silenced that."""

from contextlib import closing
from dataclasses import replace
from itertools import pairwise

import pytest

from speller_runtime.spelling.scene import Electrodes, Keyboard, Menu
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.troubled_ward import TroubledWard


def is_reminded_of(cause, ward, seconds=240):
    start = ward.now
    ward.wait(seconds)
    gaps = [b - a for a, b in pairwise([start, *(t for t in ward.ears.chimes if t > start)])]
    assert gaps and max(gaps) < 60 and ward.now - ward.ears.chimes[-1] < 60
    assert min(gaps[1:]) > 40  # any more often would not be bearable
    assert ward.said[-1].startswith("The patient cannot call for help.")
    assert cause in ward.said[-1]
    assert ward.overlay.cut_off


def test_a_patient_who_can_call_brings_no_reminder(ward):
    ward.types("HI")
    ward.press()
    ward.wait(10)
    ward.touch("Back to spelling")
    ward.wait(900)
    assert ward.scene.calm
    assert (ward.ears.chimes, ward.overlay.cut_off) == ([], False)


def test_a_headset_that_is_off_from_the_start_is_told_until_it_comes(switch_on):
    ward = switch_on()
    ward.headset.plugged = False
    is_reminded_of("The headset is unplugged", ward)
    assert ward.ears.chimes[0] < 1000 + 25
    ward.headset.plugged = True
    ward.wait(6)
    n_chimes = len(ward.ears.chimes)
    ward.wait(200)
    assert (len(ward.ears.chimes), ward.overlay.cut_off) == (n_chimes, False)


@pytest.mark.parametrize(
    ("fault", "value", "cause"),
    [
        ("plugged", False, "The headset is unplugged"),
        ("dead", [0, 1, 2, 3], "Fz gives no signal"),
        ("losing", 0.6, "The signal is too poor"),
    ],
)
@pytest.mark.parametrize("resting", [False, True])
@pytest.mark.long
def test_a_headset_that_fails_later_is_told(ward, resting, fault, value, cause):
    ward.wait(200 * resting)
    setattr(ward.headset, fault, value)
    is_reminded_of(cause, ward)


def test_scores_that_stop_coming_are_told_though_the_keys_flash(ward):
    ward.loop.pipeline.submit = lambda *flash: None
    is_reminded_of("The signal is too poor", ward)
    assert isinstance(ward.scene, Keyboard)
    assert "too poor" in ward.overlay.notice


def test_a_signal_too_noisy_to_select_on_is_told(ward):
    ward.person.attending = False
    ward.headset.gain = 2.3  # with nobody attending, more gain cannot be told from more noise
    is_reminded_of("The signal is too poor", ward)


def test_a_headset_that_comes_and_goes_is_told(ward):
    start = ward.now
    for _ in range(3):
        ward.headset.plugged = False
        ward.wait(3)
        ward.headset.plugged = True
        ward.wait(16)
    assert ward.ears.chimes and ward.ears.chimes[0] - start < 60


def test_a_missing_screen_is_told(ward):
    ward.unplug_screen(True)
    is_reminded_of("The speller has no screen", ward)
    ward.unplug_screen(False)
    ward.types("A")


def test_a_layout_with_no_help_key_is_told(switch_on):
    ward = switch_on('[custom]\nlayout = "matrix-paper"\n[spelling]\nstopping = "fixed"')
    is_reminded_of("no help key", ward)


@pytest.mark.parametrize(
    ("part", "fault"), [("expected", {"usable": False}), ("likelihood", {"separation": 0.9})]
)
def test_a_model_that_is_too_weak_to_call_with_is_told(switch_on, data, model, part, fault):
    PatientFolder(data, "").install(
        replace(model, **{part: replace(getattr(model, part), **fault)})
    )
    is_reminded_of("no usable model", switch_on())


def test_a_flow_that_fails_again_and_again_is_told(ward):
    ward.state.editor.layout = None
    is_reminded_of("look at the speller's screen", ward)
    ward.faults.clear()


def test_the_chime_needs_no_speech_and_reminders_do_not_pile_up(ward):
    ward.hung.add("speech")
    ward.headset.plugged = False
    ward.wait(180)
    assert len(ward.ears.chimes) == 4
    ward.mend("speech")
    ward.wait(1)
    assert len(ward.said) == 1


def test_a_new_patient_is_asked_about_and_then_told_even_after_a_restart(ward, data):
    ward.adds_patient("Bo", "Not now")
    assert ward.state.patient.model
    ward.touch("Back", "Back to spelling")
    ward.adds_patient("Bo")
    is_reminded_of("no usable model", ward)
    with closing(TroubledWard(data)) as restarted:
        is_reminded_of("no usable model", restarted, 100)


def test_a_device_that_never_had_a_model_reminds_nobody(switch_on, tmp_path):
    ward = switch_on(folder=tmp_path / "new")
    ward.wait(200)
    assert ward.ears.chimes == []


def test_one_touch_and_a_choice_silence_the_reminders_for_that_long(ward):
    ward.unplug_headset_and_silence("15 minutes")
    ward.wait(1)
    assert (ward.overlay.silenced_minutes, ward.overlay.cut_off) == (15, False)
    ward.wait(890)
    assert (ward.overlay.silenced_minutes, len(ward.ears.chimes)) == (1, 1)
    is_reminded_of("unplugged", ward)


def test_tapping_again_and_again_silences_nothing(ward):
    ward.headset.plugged = False
    ward.until(lambda: "To silence" in ward.overlay.notice)
    for _ in range(6):
        ward.press(3)
    assert (ward.scene.title, ward.overlay.silenced_minutes) == ("Silence the reminders?", 0)


def test_an_electrode_that_nobody_mends_holds_the_keys_back_only_once(ward):
    ward.headset.dead = [2]
    for seconds in (35, 8):
        ward.wait(5)
        ward.menu("Back to spelling")
        ward.until(lambda: ward.spelling, seconds)


def test_a_silenced_patient_can_still_call_and_the_silence_can_be_ended(ward):
    ward.press()
    ward.touch("Silence reminders", "The night")
    ward.selects("help")
    ward.wait(0.5)
    assert ward.ears.alarm
    assert 595 < ward.overlay.silenced_minutes <= 600
    ward.press()
    ward.wait(5)
    ward.press()
    ward.touch("Reminders back on")
    ward.headset.plugged = False
    is_reminded_of("unplugged", ward)


def test_a_pause_is_silent_for_the_chosen_time_and_ends_in_rest(ward):
    ward.press()
    ward.touch("Pause", "15 minutes")
    ward.wait(890)
    assert (ward.scene.title, ward.overlay.silenced_minutes) == ("Paused", 1)
    ward.until(lambda: ward.spelling and ward.scene.calm, 30)
    ward.wait(100)
    assert ward.ears.chimes == []


def test_a_pause_that_is_ended_early_takes_its_silence_with_it(ward):
    ward.press()
    ward.touch("Pause", "1 hour")
    ward.wait(100)
    ward.press()
    ward.headset.plugged = False
    is_reminded_of("unplugged", ward)


def test_the_electrodes_screen_gives_the_keys_back_after_a_minute(ward):
    ward.press()
    ward.touch("Electrodes")
    ward.wait(55)
    assert isinstance(ward.scene, Electrodes)
    assert ward.ears.chimes
    ward.until(lambda: ward.spelling, 15)


def test_a_calibration_is_silent_while_it_runs_to_time(ward):
    ward.press()
    ward.touch("Calibrate", "Calibrate")
    ward.sees("The new model", 1500)
    ward.wait(1)
    assert (ward.ears.chimes, ward.overlay.silenced_minutes) == ([], 0)


def test_a_calibration_that_stalls_is_told_once_its_time_is_up(ward):
    ward.press()
    ward.touch("Calibrate")
    assert "For up to 9 minutes" in ward.scene.detail
    ward.touch("Calibrate")
    ward.headset.plugged = False
    ward.wait(535)
    assert ward.ears.chimes == []
    is_reminded_of("unplugged", ward)


def test_a_stick_full_of_files_takes_the_keys_for_one_minute(ward, tmp_path):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    for name in "abc":
        (stick / f"{name}.speller").touch()
    ward.sees("A file on the stick")
    ward.until(lambda: ward.spelling, 70)


def test_waiting_for_a_hung_worker_ends(ward):
    ward.hung.add("disk")
    ward.types("A")
    ward.press()
    ward.touch("Patient", "Change patient")
    ward.sees("That did not work", 35)
    assert "taking too long" in ward.scene.detail
    ward.until(lambda: ward.spelling, 70)


def test_whoever_is_reminded_can_leave_a_long_wait(ward):
    ward.hung.add("stick")
    ward.press()
    ward.touch("Patient", "Copy recordings")
    ward.press()
    ward.until(lambda: ward.ears.chimes)
    assert ward.scene.title == "Copying"
    ward.press()
    assert not isinstance(ward.scene, Menu)
    ward.until(lambda: ward.spelling, 10)
