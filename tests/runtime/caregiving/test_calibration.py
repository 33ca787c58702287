"""A calibration ends when it has enough, pauses, and loses nothing."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.settings.file import change_setting
from speller_runtime.spelling.scene import Electrodes, Keyboard
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.system import trainer
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from tests.rigs.bedside import Ward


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
    elif not ward.state.patient.unfinished:
        ward.sets_up()
    ward.sees("Calibrate?")
    ward.touch(button)
    return closing(ward)


def copies(ward, letter):
    ward.until(lambda: ward.spelling and ward.scene.lit and ward.scene.line.marked == letter)


@pytest.mark.long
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
        assert ward.scene.status == "Count each I (66% done)"
        ward.press()
        ward.sees("Calibration paused", 1)
        ward.touch("Go on")
        ward.until(lambda: isinstance(ward.scene, Keyboard))
        assert ward.scene.line.marked == "I"
        ward.until(lambda: ward.state.patient.model, 60)
        ward.sees("Well done")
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


def test_stopping_for_want_of_a_response_leaves_nothing_to_go_on_with(tmp_path):
    with calibrating(tmp_path, strength=0) as ward:
        ward.sees("No response yet", 180)
        ward.touch("Stop for now")
        ward.sees("Calibrate?")
        assert ward.scene.buttons == ("Menu", "Calibrate")


def test_a_lost_signal_chimes_and_an_old_calibration_is_not_offered(tmp_path):
    with calibrating(tmp_path) as ward:
        copies(ward, "U")
        ward.headset.plugged = False
        ward.until(lambda: ward.ears.chimes, 10)
    folder = PatientFolder(tmp_path, "")
    folder.save_unfinished(replace(folder.load().unfinished, date="2020-01-01"))
    with calibrating(tmp_path, button="Calibrate") as ward:
        copies(ward, "Q")


@pytest.mark.parametrize(
    ("leads", "too_weak", "verdict", "installed"),
    [
        ([7, 6, 5, 4, 3, 2, 1, 0], False, "better", True),
        ([0, 1, 2, 3, 4, 5, 6, 7], False, "no better", False),
        ([7, 6, 5, 4, 3, 2, 1, 0], True, "better", False),
    ],
)
@pytest.mark.long
def test_unanswered_a_better_model_is_used_and_any_other_is_kept(
    data, monkeypatch, leads, too_weak, verdict, installed
):
    # A response that is only just too weak, or a model that is only just worse, would fall on
    # either side by the rounding of the machine. So the new model's figures are set here.
    train = trainer._train

    def with_set_figures(recordings, person):
        model = train(recordings, person)
        figures = {"letters_range": (0.1, 9.0)} if too_weak else {}
        figures |= {"auc": 0.8} if verdict == "no better" else {}
        return replace(model, expected=replace(model.expected, **figures))

    monkeypatch.setattr(trainer, "_train", with_set_figures)
    change_setting(data / "settings.toml", "calibration", "text", "QUICK BRO")
    with calibrating(data) as ward:
        ward.headset.leads = leads
        ward.sees("The new model", 600)
        assert ward.scene.detail.startswith(f"It does {verdict} than")
        # The old model cannot work with these leads, and the room is rightly told so.
        may_be_cut_off = verdict == "better" and not installed
        ward.until(lambda: ward.spelling and (may_be_cut_off or not ward.overlay.cut_off), 90)
        assert (ward.state.patient.model.trained_on != ("simulated.csv",)) == installed
        if not installed:
            ward.menu("Calibrate", "Go on")
            ward.sees("The new model", 10)
