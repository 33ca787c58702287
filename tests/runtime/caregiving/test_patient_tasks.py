"""Renaming and deleting a patient, and moving one to another device."""

import zipfile
from contextlib import closing

import pytest

from speller_runtime.errors import InputError
from speller_runtime.storage.patient_file import read_packed
from speller_runtime.storage.patients import PatientFolder, Patients
from tests.troubled_ward import TroubledWard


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
    assert saved.model and saved.message.draft.text.strip() == "JO"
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
        assert (new.state.patient.name, new.message) == ("Anna", ward.message)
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


def test_a_patients_file_gives_only_a_patients_files_and_a_cut_one_is_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "bo.patient", "w") as archive:
        archive.writestr("format.txt", "SPELLER-PATIENT 1\n")
        for name in ("name.txt", "../message.json", "settings.toml"):
            archive.writestr(name, "Bo")
    assert read_packed(path) == ("Bo", {"name.txt": b"Bo"})
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"bo\.patient is damaged"):
        read_packed(path)
