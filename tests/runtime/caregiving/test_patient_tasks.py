"""Renaming and deleting a patient, and moving one to another device."""

import zipfile
from contextlib import closing
from dataclasses import replace

import pytest

from speller_models import save_model
from speller_runtime.errors import InputError
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Utterance
from speller_runtime.storage.patient_file import pack, read_packed
from speller_runtime.storage.patients import PatientFolder, Patients
from tests.rigs.troubled_ward import TroubledWard


def rename(ward, name):
    ward.menu("Patient", "Rename")
    ward.names(name)
    ward.touch("Back", "Back to spelling")


def test_a_renamed_patient_keeps_everything_and_a_deleted_one_leaves_nothing(switch_on, data):
    ward = switch_on("[storage]\nrecord_spelling = true")
    ward.types("J")
    rename(ward, "Anna")
    ward.types("JO")
    assert (Patients(data).names(), ward.data.settings().patient.name) == (["Anna"], "Anna")
    saved = PatientFolder(data, "Anna").load()
    assert saved.model and saved.editor_state.message.draft.text.strip() == "JO"
    assert len(list(data.glob("recordings/*.csv"))) == 2
    ward.menu("Patient", "Delete a patient", "Anna", "Delete", "Keep")
    assert Patients(data).names() == ["Anna"]
    ward.menu("Patient", "Delete a patient", "Anna", "Delete", "Delete")
    ward.sees("Language", 5)
    assert ward.message.draft.text == ""
    assert not list(data.glob("recordings/*.csv"))
    assert not [path for path in data.rglob("*.json") if b"JO" in path.read_bytes()]


def test_a_name_that_is_taken_overwrites_nobody(ward, data, model):
    PatientFolder(data, "Bo").install(model)
    ward.menu("Patient", "Rename")
    ward.names("bo")
    ward.sees("There is already a patient", 1)
    assert sorted(Patients(data).names()) == ["", "Bo"]


def test_a_rename_that_cannot_be_saved_changes_nothing(ward, data):
    ward.disk_full = True
    ward.menu("Patient", "Rename")
    ward.names("Bo")
    ward.sees("That did not work", 5)
    assert (ward.state.patient.name, Patients(data).names()) == ("", [""])


def test_a_patient_goes_by_stick_to_a_blank_device_and_spells_there(ward, tmp_path):
    (tmp_path / "media/sda1").mkdir(parents=True)
    rename(ward, "Anna")
    ward.menu("Language", "Italiano", "Settings", "Echo", "Back", "Back to spelling")
    ward.types("È")
    ward.menu("Patient", "Copy patient")
    ward.sees("The patient was copied", 5)
    with closing(TroubledWard(tmp_path / "new")) as new:
        new.loop.virtual.frame_seconds = 1 / 12
        new.sees("A patient is on the stick", 10)
        new.touch("Install")
        new.until(lambda: new.spelling, 80)
        assert (new.state.patient.name, new.editor_state) == ("Anna", ward.editor_state)
        saved = new.data.settings()
        assert (saved.language.code, saved.sound.echo) == ("it", "letters")
        new.types("È QUI")
    with closing(TroubledWard(tmp_path / "new")) as next_day:  # the stick was left in
        next_day.wait(10)
        assert next_day.spelling


def test_each_patient_keeps_their_own_language(ward, data, model):
    PatientFolder(data, "Bo").install(model)
    ward.menu("Patient", "Change patient", "Bo", "Back", "Language", "Español")
    for name, code in (("Unnamed", "en"), ("Bo", "es")):
        ward.touch("Patient", "Change patient", name, "Back")
        assert ward.state.language.code == code


def test_one_patients_silence_does_not_carry_over_to_the_next(ward, data, model):
    PatientFolder(data, "Bo").install(model)
    ward.state.reminders.silence(3600)
    ward.menu("Patient", "Change patient", "Unnamed", "Back")
    assert ward.overlay.silenced_minutes == 60
    ward.touch("Patient", "Change patient", "Bo", "Back", "Back to spelling")
    assert (ward.state.patient.name, ward.overlay.silenced_minutes) == ("Bo", 0)
    ward.ears.chimes.clear()
    ward.headset.plugged = False
    ward.until(lambda: ward.ears.chimes, 60)


def test_a_patients_file_gives_only_a_patients_files_and_a_cut_one_is_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "bo.patient", "w") as archive:
        archive.writestr("format.txt", "SPELLER-PATIENT 1\n")
        for name in ("name.txt", "../message.json", "settings.toml"):
            archive.writestr(name, "Bo")
    assert read_packed(path) == ("Bo", {"name.txt": b"Bo"})
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"bo\.patient is damaged"):
        read_packed(path)


def test_deleting_spares_the_recordings_of_whoever_had_the_name_later(switch_on, data, model):
    for name in ("Bo", "Cy"):
        PatientFolder(data, name).fill(PatientFolder(data, "").files(), former_name="")
    PatientFolder(data, "").delete()
    (folder := data / "recordings").mkdir()
    (folder / "calibration-1.csv").write_text("time,Cz\n")
    (folder / "calibration-1_conditions.json").write_text('{"person": ""}')
    ward = switch_on('[patient]\nname = "Cy"')
    for name, n_left in (("Bo", 1), ("Cy", 0)):
        ward.menu("Patient", "Delete a patient", name, "Delete", "Delete")
        ward.wait(1)
        assert len(list(folder.glob("*.csv"))) == n_left


def test_words_from_a_stick_are_one_patients_alone(ward, data, model, tmp_path, speller):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    (text := tmp_path / "letters.txt").write_text("Dear Quokka, this is secret.")
    speller.text("language", text, "-o", stick / "own.words")
    PatientFolder(data, "Bo").install(model)
    ward.touch("Use it")
    for name, has_them in (("Bo", False), ("Unnamed", True), ("Bo", False)):
        ward.menu("Patient", "Change patient", name, "Back", "Back to spelling")
        assert ("quokka" in ward.edges.stores.language.vocabulary.words) == has_them
    ward.menu("Patient", "Delete a patient", "Unnamed", "Delete", "Delete")
    ward.wait(1)
    assert not list(data.glob("*.words"))


def test_changing_patient_leaves_the_way_of_spelling_alone(switch_on):
    ward = switch_on('[spelling]\nparadigm = "yes-no"')
    ward.menu("Patient", "Change patient", "Unnamed", "Back")
    assert ward.state.paradigm.name == "yes-no"


def test_a_model_with_another_name_can_be_the_same_patients(ward, data, model, tmp_path):
    rename(ward, "Ana")
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    save_model(replace(model, person="Ana Lopez"), stick / "new.speller")
    ward.until(lambda: "Install for Ana" in getattr(ward.scene, "buttons", ()))
    ward.wait(1)
    ward.press(ward.scene.buttons.index("Install for Ana"))
    ward.until(lambda: ward.spelling)
    assert (Patients(data).names(), ward.state.patient.model.person) == (["Ana"], "Ana Lopez")


def test_a_copy_with_later_messages_is_offered_and_an_older_one_is_not(ward, data, tmp_path):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    ward.selects("topic4", "phrase1")
    (away := PatientFolder(tmp_path / "away", "")).fill(PatientFolder(data, "").files())
    away.save_editor_state(EditorState())
    (stick / "older.patient").write_bytes(pack(away))
    ward.wait(10)
    assert ward.spelling
    away.save_editor_state(EditorState(ward.message.remembering(Utterance("HELLO"))))
    (stick / "later.patient").write_bytes(pack(away))
    ward.sees("A patient is on the stick", 10)
