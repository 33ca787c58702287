"""The appliance, as a patient and a caregiver use it."""

import os
import shutil
import subprocess
import time
from contextlib import closing
from dataclasses import replace

import pygame
import pytest

from speller_bridge.quality import Verdict
from speller_models import save_model
from speller_runtime.paradigms.presets import preset
from speller_runtime.screens.theme import Theme
from speller_runtime.screens.window import Window
from speller_runtime.settings.file import change_setting, load_settings
from speller_runtime.spelling.scene import Electrodes, Menu
from speller_runtime.spelling.senses import Control
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.training.simulated import simulated_model
from tests.rigs.bedside import Ward
from tests.rigs.framebuffer import pixels_of, share_of
from tests.rigs.troubled_ward import TroubledWard


def soon(condition):
    deadline = time.monotonic() + 20
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


@pytest.mark.long
def test_a_whole_day(xvfb, needs, data):
    needs("espeak-ng", "xdotool")
    pixels, window = pixels_of(xvfb), Window()
    ward = Ward(data, window=window, aloud=True)
    ward.headset.dead = [1, 3, 5]
    ward.wait(45)
    assert isinstance(ward.scene, Electrodes)
    assert ward.scene.verdicts[1] is Verdict.FLAT
    assert ward.scene.advice.startswith("Cz gives no signal")

    ward.headset.dead = []
    ward.types("HI MUM")
    ward.person.text = ""
    ward.selects("speak")
    assert ward.message.history == ("Hi mum",)
    assert soon(lambda: pygame.mixer.get_init() and pygame.mixer.Channel(0).get_busy())

    ward.selects("help")
    ward.wait(30)
    assert soon(pygame.mixer.Channel(1).get_busy)
    assert soon(lambda: share_of(pixels, Theme.alarm) > 0.1)
    subprocess.run(["xdotool", "mousemove", "400", "240", "click", "1"], check=True)
    assert soon(
        lambda: ward.loop.virtual.presses.extend(window.wait()) or ward.loop.virtual.presses
    )
    ward.wait(3)
    assert soon(lambda: not pygame.mixer.Channel(1).get_busy())
    assert soon(lambda: share_of(pixels, Theme.alarm) == 0)

    ward.selects("rest")
    ward.person.attending = False
    ward.wait(120)
    assert ward.scene.calm
    assert pixels.mean() < 25
    ward.person.attending = True
    ward.selects("wake", "awake")
    ward.until(lambda: ward.spelling and not ward.scene.calm)

    written = ward.message.draft.text
    ward.headset.plugged, ward.person.text = False, "OK"
    ward.sees("Waiting for the headset", seconds=1)
    ward.wait(60)
    assert ward.message.draft.text == written
    ward.headset.plugged = True
    ward.types("OK")

    # The power goes: whatever is on the disk at that moment is all that the next start has.
    assert soon(lambda: PatientFolder(data, "").load().editor_state == ward.editor_state)
    after_cut = shutil.copytree(data, data.with_name("after"), ignore=shutil.ignore_patterns(".*"))
    ward.close()
    with closing(Ward(after_cut, window=window)) as morning:
        morning.until(lambda: morning.spelling)
        assert morning.scene.line.before.strip() == "OK"
        assert morning.message.history == ("Hi mum",)


@pytest.mark.parametrize("name", ["matrix", "flip", "rsvp"])
@pytest.mark.long
def test_everything_that_the_patient_can_do(tmp_path, name):
    PatientFolder(tmp_path, "").install(simulated_model(preset(name), seed=1, strength=3))
    with closing(Ward(tmp_path, strength=3)) as ward:
        ward.types("QI 4?")
        ward.person.text = ""
        ward.selects("delete-word")
        assert ward.message.draft.text == "QI "
        ward.selects("undo", "clear", "keep")
        assert ward.message.draft.text == "QI 4?"
        ward.selects("confirm", "topic3", "phrase1", "no", "help")
        assert ward.message.history == ("I am thirsty",)  # and nothing of what was cleared
        assert ward.message.said == "No"
        assert (ward.message.draft.text, ward.calling) == ("", True)


@pytest.mark.long
def test_with_no_model_it_offers_calibration_and_then_spells(tmp_path):
    change_setting(tmp_path / "settings.toml", "calibration", "text", "WATER")
    with closing(Ward(tmp_path)) as ward:
        ward.sets_up()
        ward.touch("Calibrate")
        ward.sees("Well done", 900)
        assert ward.message.history == ("Hi",)
        ward.types("OK")
        ward.press()
        ward.touch("Check accuracy", "Start")
        ward.sees("5 of 5 right")


def test_a_model_from_a_stick_is_shown_installed_and_can_be_taken_back(data, model, tmp_path):
    (stick := tmp_path / "media" / "sda1").mkdir(parents=True)
    with closing(Ward(data)) as ward:
        ward.types("A")
        (stick / "cut.speller").write_bytes(b"SPELLER-MODEL 1 00\n{")
        ward.sees("A file on the stick", 3000)
        assert ward.scene.detail.startswith("cut.speller is damaged")
        ward.touch("OK")
        save_model(replace(model, person="Anna", created="2030-01-02T10:00"), stick / "new.speller")
        ward.sees("A model is on the stick", 3000)
        assert "For Anna, made on 2 January 2030" in ward.scene.detail
        ward.touch("Install")
        ward.until(lambda: ward.state.patient.model.created.startswith("2030"))
        assert (ward.state.patient.name, ward.message.draft.text) == ("Anna", "A")
        ward.press()
        ward.touch("Patient", "Restore earlier model", "Install")
        ward.until(lambda: ward.state.patient.model.created == model.created)
        assert ward.state.patient.name == "Anna"


def test_one_switch_works_the_menu_and_a_forgotten_menu_closes(data):
    with closing(Ward(data)) as ward:
        ward.until(lambda: ward.spelling)
        ward.press(Control.SWITCH)
        for label in ("Settings", "Text size"):
            ward.until(lambda on=label: ward.scene.buttons[ward.scene.highlighted].startswith(on))
            ward.press(Control.SWITCH)
        assert ward.overlay.screen.text_size == "large"
        ward.until(lambda: ward.spelling, 90)
    assert load_settings(data / "settings.toml").screen.text_size == "large"


def test_patients_keep_their_own_messages_and_recordings_go_to_a_stick(data, tmp_path):
    change_setting(data / "settings.toml", "storage", "record_spelling", True)
    (stick := tmp_path / "media" / "sda1").mkdir(parents=True)
    with closing(Ward(data)) as ward:
        ward.types("A")
        ward.press()
        ward.touch("Patient", "Copy recordings", "Keep them")
        assert len(list(stick.glob("speller-recordings/spelling-*"))) == 3
        ward.adds_patient("Bo Li")
        assert ward.state.patient.name == "Bo Li"
        assert (ward.message.draft.text, ward.state.patient.model) == ("", None)
        ward.menu("Patient", "Change patient", "Unnamed", "Back", "Shut down", "Shut down")
        assert ward.message.draft.text.strip() == "A"
        assert ward.state.shutting_down


def test_without_a_screen_nothing_is_typed(data):
    with closing(TroubledWard(data)) as ward:
        ward.until(lambda: ward.spelling)
        ward.unplug_screen(True)
        ward.person.text = "A"
        ward.wait(60)
        assert ward.message.draft.text == ""
        ward.unplug_screen(False)
        ward.types("A")


def spoil_settings(data, monkeypatch):
    (data / "settings.toml").write_text('[screen]\ncontrast = "high"\n[sound\nvolume = loud')


def spoil_model(data, monkeypatch):
    (PatientFolder(data, "").path / "model-000002.speller").write_bytes(b"\0" * 999)


def spoil_disk(data, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)


def spoil_sound(data, monkeypatch):
    monkeypatch.setenv("SDL_AUDIODRIVER", "absent")


@pytest.mark.parametrize(
    ("spoil", "notice"),
    [
        (spoil_settings, "settings file is faulty"),
        (spoil_model, "model is damaged"),
        (spoil_disk, "Nothing can be saved"),
        (spoil_sound, "There is no sound"),
    ],
)
def test_a_fault_gives_a_notice_and_the_patient_still_spells(data, monkeypatch, spoil, notice):
    spoil(data, monkeypatch)
    with closing(Ward(data, aloud=spoil is spoil_sound)) as ward:
        ward.types("HI")
        ward.until(lambda: notice in ward.overlay.notice, 3000)
        assert (ward.overlay.screen.contrast == "high") == (spoil is spoil_settings)


def test_an_unforeseen_error_does_not_end_the_day(data, monkeypatch):
    with closing(Ward(data)) as ward:
        ward.types("A")
        with monkeypatch.context() as patch:
            patch.setattr(ward.state.editor, "layout", None)
            ward.person.text = ""
            ward.sees("Something went wrong")
        ward.types("AB")
        assert isinstance(ward.faults.pop(), TypeError)
        assert not isinstance(ward.scene, Menu)
