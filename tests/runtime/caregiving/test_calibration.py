"""A calibration ends when it has enough, pauses, and loses nothing."""

from contextlib import closing
from pathlib import Path

import pytest

from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.spelling.scene import Electrodes, Keyboard
from speller_runtime.storage.patients import PatientFolder
from speller_tools.training.dataset import collect
from speller_tools.training.fitting import fit_model
from tests.bedside import Ward


@pytest.fixture(autouse=True)
def trained_in_this_process(monkeypatch):
    """It is quicker. test_routine.py trains as the device does."""

    def train(recordings, person):
        return fit_model(collect(list(map(read_plain, recordings))), person).model

    monkeypatch.setattr("speller_runtime.system.trainer._train", train)


def calibrating(folder, strength=2.0, button="Calibrate"):
    ward = Ward(folder, strength)
    ward.loop.virtual.frame_seconds = 1 / 16
    if ward.state.patient.model:
        ward.until(lambda: ward.spelling)
        ward.press()
        ward.touch("Calibrate")
    ward.sees("Calibrate?")
    ward.touch(button)
    return closing(ward)


def copies(ward, letter):
    ward.until(lambda: ward.spelling and ward.scene.lit and ward.scene.line.marked == letter)


def test_the_weaker_the_response_the_longer_it_goes_on(speller):
    def calibrate(strength, *flags):
        return speller.json(
            "calibrate", "--source=simulated", "--seed=1", "--strength", strength, *flags
        )

    strong, weak, none = calibrate(1.5), calibrate(0.6), calibrate(0)
    assert [each["outlook"] for each in (strong, weak, none)] == ["enough", "enough", "no response"]
    assert strong["seconds"] < 90 < weak["seconds"]
    assert none["seconds"] < 180
    assert len(read_plain(Path(calibrate(1.5, "--text=WATER")["recording"])).trials()) == 5


def test_a_touch_pauses_it_and_only_the_letter_in_hand_is_repeated(tmp_path):
    with calibrating(tmp_path) as ward:
        copies(ward, "I")
        assert ward.scene.status == "Count each I (67% done)"
        ward.press()
        ward.sees("Calibration paused", 1)
        ward.touch("Go on")
        ward.until(lambda: isinstance(ward.scene, Keyboard))
        assert ward.scene.line.marked == "I"
        ward.until(lambda: ward.state.patient.model, 60)
        ward.types("OK")
    assert PatientFolder(tmp_path, "").load().unfinished is None


def test_it_can_be_gone_on_with_after_a_restart(tmp_path):
    with calibrating(tmp_path) as ward:
        copies(ward, "I")
    with calibrating(tmp_path, button="Go on") as ward:
        ward.until(lambda: ward.state.patient.model, 60)
        assert len(ward.state.patient.model.trained_on) == 2


def test_an_electrode_that_dies_pauses_it(tmp_path):
    with calibrating(tmp_path) as ward:
        copies(ward, "U")
        ward.headset.dead = [3]
        ward.until(lambda: isinstance(ward.scene, Electrodes) and ward.ears.chimes, 6)
        assert ward.scene.advice.startswith("Pz gives no signal")
        ward.headset.dead = []
        copies(ward, "U")
        ward.until(lambda: ward.state.patient.model)
        assert "Pz" in ward.state.patient.model.channels


def test_no_response_is_said_early_and_can_be_tried_on(tmp_path):
    with calibrating(tmp_path, strength=0) as ward:
        ward.sees("No response yet", 180)
        ward.touch("Keep trying")
        ward.headset.strength = 3
        ward.until(lambda: ward.state.patient.model)


@pytest.mark.parametrize(("gain", "strength", "installed"), [(-1, 2, True), (1, 1, False)])
def test_unanswered_the_better_model_is_used_and_the_other_is_kept(
    data, model, gain, strength, installed
):
    with calibrating(data, strength) as ward:
        ward.headset.gain = gain
        ward.sees("The new model")
        ward.until(lambda: ward.spelling and not ward.overlay.cut_off, 90)
        assert (len(ward.state.patient.model.trained_on[0]) > 20) == installed
        if not installed:
            ward.press()
            ward.touch("Calibrate", "Go on")
            ward.sees("The new model", 10)
