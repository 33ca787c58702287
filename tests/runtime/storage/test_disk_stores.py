"""Nothing that a patient wrote is lost or touched by another, and no file stops the speller."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import pytest

from speller_models import load_model, save_model
from speller_runtime.loop.frame_loop import FrameLoop
from speller_runtime.screens.window import Window
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.storage import recordings_folder
from speller_runtime.storage.patients import PatientFolder, Patients
from tests.rigs.bedside import Ward
from tests.test_released import FIRST

SPELLER = [sys.executable, "-m", "speller_runtime"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_with_a_full_disk_each_patient_keeps_their_text_until_it_can_be_saved(ward, data):
    ward.disk_full = True
    ward.types("A")
    ward.adds_patient("Bo")
    assert ward.message.draft.text == ""
    ward.menu("Patient", "Change patient", "Unnamed")
    assert ward.message.draft.text.strip() == "A"
    ward.wait(15)
    assert any("Nothing can be saved" in trouble for trouble in ward.workers.troubles)
    ward.disk_full = False
    ward.wait(15)
    assert PatientFolder(data, "").load().editor_state == ward.editor_state
    assert ward.workers.troubles == []


def test_unsaved_text_follows_a_patient_who_gets_a_name(ward, model):
    ward.failing.add("disk")
    ward.types("A")
    ward.failing.clear()
    assert ward.edges.stores.patients.open("Bo", model).result().editor_state == ward.editor_state
    ward.edges.stores.patients.use("Bo")
    assert ward.edges.stores.patients.open("Cy", model).result().editor_state == EditorState()


def test_the_last_letter_is_saved_on_stopping(data):
    with closing(Ward(data)) as ward, pytest.MonkeyPatch.context() as full:
        full.setattr(os, "fsync", lambda descriptor: os.close(-1))
        ward.types("A")
    assert PatientFolder(data, "").load().editor_state.message.draft.text.strip() == "A"


def test_recordings_are_not_offered_for_deleting_if_the_stick_spoilt_them(
    switch_on, data, tmp_path, monkeypatch
):
    ward = switch_on("[storage]\nrecord_spelling = true")
    (tmp_path / "media/sda1").mkdir(parents=True)
    copy_to = recordings_folder.RecordingsFolder.copy_to

    def spoiling(self, folder):
        recordings = copy_to(self, folder)
        (folder / recordings[0].name).write_bytes(b"")
        return recordings

    monkeypatch.setattr(recordings_folder.RecordingsFolder, "copy_to", spoiling)
    ward.types("A")
    ward.press()
    ward.touch("Patient", "Copy recordings")
    ward.sees("That did not work", 5)
    assert "The copy failed" in ward.scene.detail


def test_a_second_speller_is_refused_until_the_first_has_gone(speller, data):
    with subprocess.Popen([*SPELLER, "run", "--data", data]) as first:
        try:
            deadline = time.monotonic() + 120
            while first.poll() is None and not (data / "phrases.txt").exists():
                assert time.monotonic() < deadline
                time.sleep(0.01)
            for command in ("run", "calibrate"):
                words = (command, "--source", "simulated", "--data", data, "--seconds", 0)
                assert "Another speller is using" in speller.refusal(*words)
        finally:
            first.kill()
    speller.text("run", "--data", data, "--seconds", 0)


def test_the_simulated_person_leaves_a_patients_folder_as_it_was(speller, data, monkeypatch):
    # Seeded and on the virtual clock, so that no chance error speaks the message.
    run = FrameLoop.run
    monkeypatch.setattr(FrameLoop, "run", lambda loop, flow, _, *rest: run(loop, flow, None, *rest))
    message = Message(Draft("MY "), entries=(Utterance("PRIVATE"),))
    PatientFolder(data, "").save_editor_state(EditorState(message))
    before = contents(data / "patients")
    words = ("run", "--source", "simulated", "--data", data, "--strength", 5)
    typed = speller.json(*words, "--text", "MY Z", "--seed", 1, "--seconds", 18)["typed"]
    practised = PatientFolder(data, "", practice=True).load().editor_state.message
    assert (practised.undo[0].text, practised.history) == ("MY ", ("PRIVATE",))
    assert contents(data / "patients") == before
    assert speller.json(*words, "--seconds", 0)["typed"] == typed
    assert speller.json("run", "--data", data, "--seconds", 0)["typed"] == "MY "


def test_practice_installs_models_and_changes_patient_apart(data, model):
    (data / "settings.toml").write_text('[patient]\nname = ""')
    (PatientFolder(data, "").path / "message.json").write_text("damaged")
    before, practice = contents(data), Patients(data, practice=True)
    practice.folder("").install(replace(model, created="2040"))
    practice.choose("Bo", data / "settings.toml")
    patient = practice.folder("").load()
    assert (patient.model.created, patient.earlier_model.created) == ("2040", model.created)
    assert (practice.chosen("").name, Patients(data, practice=False).chosen("").name) == ("Bo", "")
    assert contents(data).items() >= before.items()
    assert PatientFolder(data, "").load().model.created == model.created


def test_practice_deletes_no_recording_to_make_room(speller, data):
    (data / "settings.toml").write_text("[storage]\nlimit_mb = 1")
    (real := data / "recordings/spelling-anna.csv").parent.mkdir()
    real.write_bytes(bytes(2 << 20))
    assert "is full" in speller.refusal("calibrate", "--source", "simulated", "--data", data)
    assert real.exists()


def with_text(model_file, **texts):
    body = json.loads(model_file.read_bytes().partition(b"\n")[2]) | texts
    content = json.dumps(body).encode()
    return b"SPELLER-MODEL 2 %s\n%s" % (hashlib.sha256(content).hexdigest().encode(), content)


ODD = "Zo\ud83d\0\x1b[2J"
SPOILERS = {
    "empty": lambda path: path.write_bytes(b""),
    "noise": lambda path: path.write_bytes(bytes(range(256)) * 9),
    "deep": lambda path: path.write_text("a = " * (path.suffix == ".toml") + "[" * 100_000),
    "one long word": lambda path: path.write_text('"' + "x" * 900_000),
    "huge number": lambda path: path.write_text(
        f"[screen]\ngreen_level = 1{'0' * 400}"
        if path.suffix == ".toml"
        else f'{{"delay": 1{"0" * 400}}}'
    ),
    "folder": lambda path: path.mkdir(),
    "pipe": lambda path: os.mkfifo(path),
    "loop": lambda path: path.symlink_to(path.name),
}


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_no_file_in_the_data_folder_keeps_the_speller_from_starting(speller, tmp_path, spoiler):
    files = [path.relative_to(FIRST / "data") for path in (FIRST / "data").rglob("*.*")]
    # The settings name the other files, so they are spoilt apart.
    others = [name for name in files if name.suffix != ".toml"]
    for number, names in enumerate(
        [others, ["settings.toml", "patients", "recordings", "practice"]]
    ):
        data = shutil.copytree(FIRST / "data", tmp_path / str(number))
        for path in (data / name for name in names):
            shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
            SPOILERS[spoiler](path)
        speller.text("run", "--source", "simulated", "--data", data, "--seconds", 0)


@pytest.mark.parametrize(
    "text", [ODD, pytest.param("x" * 500_000, marks=pytest.mark.long)], ids=["odd", "long"]
)
def test_any_text_in_a_model_or_a_message_is_shown(data, model_file, tmp_path, text):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    (stick / "a.speller").write_bytes(with_text(model_file, person=text, created=text))
    (stick / "b\udcff.speller").write_bytes(b"cut short")
    message = {"draft": {"before": text, "after": text}, "history": [text]}
    (PatientFolder(data, "").path / "message.json").write_text(json.dumps(message))
    for first_start in (True, False):
        with closing(Window((800, 480))) as window, closing(Ward(data, window=window)) as ward:
            if first_start:
                ward.sees("A model is on the stick", 20)
                ward.wait(1)
                ward.touch("Install")
            ward.sees("A file on the stick cannot be used", 20)
            ward.wait(1)
            ward.touch("OK")
            ward.until(lambda: ward.spelling, 20)
            assert ward.state.patient.name.startswith(text[:2])
            assert ward.message.draft.before.startswith(text[:2])
            assert ward.workers.troubles == []


def test_half_a_character_in_a_model_can_be_saved_again(model_file, tmp_path):
    (tmp_path / "a.speller").write_bytes(with_text(model_file, person="Zoë \ud83d"))
    save_model(load_model(tmp_path / "a.speller"), tmp_path / "b.speller")
    assert load_model(tmp_path / "b.speller").person == "Zoë ?"
