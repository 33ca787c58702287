"""Whatever a full disk refuses is saved later, and the caregiver is warned until it is."""

import io
from contextlib import closing
from dataclasses import replace

import pytest
from PIL import Image

from speller_models import save_model
from speller_runtime.caregiving.patient import PackedPatient, UnfinishedCalibration
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patients import PatientFolder, Patients
from tests.rigs.troubled_ward import TroubledWard

UNFINISHED = UnfinishedCalibration("matrix", "simulated", ("a.csv",), "2030-01-01")
PHRASES = {"Urgent": ["Air"]}
RETRY_SECONDS = 15


def is_warned(ward):
    return any("Nothing can be saved" in trouble for trouble in ward.workers.troubles)


def make_room(ward):
    ward.wait(RETRY_SECONDS)
    assert is_warned(ward)
    ward.disk_full = False
    ward.wait(RETRY_SECONDS)
    assert not is_warned(ward)


@pytest.fixture
def changed_to_bo(ward, data, model):
    """On a full disk, after the first patient has typed and made changes. The menu is open."""
    PatientFolder(data, "Bo").install(model)
    ward.disk_full = True
    ward.types("A")
    ward.state.change("sound", "volume", 30)
    ward.state.leave_unfinished(UNFINISHED)
    ward.menu("Patient", "Change patient", "Bo", "Back")


@pytest.mark.usefixtures("changed_to_bo")
def test_a_change_of_patient_is_saved_later_with_all_that_is_theirs(ward, data):
    ward.touch("Back to spelling")
    ward.state.change("sound", "volume", 40)
    ward.state.change("sound", "volume", 50)
    make_room(ward)
    settings = DataFolder(data).settings()
    assert (settings.patient.name, settings.sound.volume) == ("Bo", 50)
    first = PatientFolder(data, "").load()
    assert (first.unfinished, first.preferences.sections["sound"]["volume"]) == (UNFINISHED, 30)
    assert first.adaptation.days[0].selections > 0


@pytest.mark.usefixtures("changed_to_bo")
def test_a_patient_comes_back_as_they_were_though_nothing_was_saved(ward):
    ward.state.change("sound", "volume", 50)
    ward.touch("Patient", "Change patient", "Unnamed")
    assert (ward.state.settings.sound.volume, ward.state.patient.unfinished) == (30, UNFINISHED)
    assert ward.state.adaptation.record.days


def test_phrases_and_a_photograph_are_used_at_once_and_saved_later(ward, data):
    Image.new("RGB", (256, 256)).save(png := io.BytesIO(), "PNG")
    ward.disk_full = True
    ward.edges.stores.face.install(png.getvalue())
    ward.state.keep_phrases(PHRASES)
    ward.state.choose_language("de")  # which reads the phrases again
    make_room(ward)
    saved = PatientFolder(data, "").phrase_files().read()
    assert ward.edges.stores.phrases.in_use == saved == PHRASES
    assert (data / "face.png").read_bytes() == png.getvalue()


def test_the_warning_outlasts_other_work_that_succeeds(ward, data):
    (obstacle := PatientFolder(data, "").path / "calibration.json").mkdir()
    ward.state.leave_unfinished(UNFINISHED)
    ward.state.change("sound", "volume", 30)
    ward.edges.stores.language.use(ward.state.settings)
    ward.wait(3)
    assert is_warned(ward) and DataFolder(data).settings().sound.volume == 30
    obstacle.rmdir()
    ward.wait(RETRY_SECONDS)
    assert not is_warned(ward) and PatientFolder(data, "").load().unfinished == UNFINISHED


def test_what_is_unsaved_is_tried_once_more_on_stopping(data):
    with closing(TroubledWard(data)) as ward:
        ward.disk_full = True
        ward.state.change("sound", "volume", 30)
        ward.wait(1)
        ward.disk_full = False
    assert DataFolder(data).settings().sound.volume == 30


@pytest.fixture
def unsaved_bo(ward):
    """The stores, with a patient in use of whom a full disk has saved nothing."""
    ward.types("A")
    ward.disk_full = True
    stores = ward.edges.stores
    stores.patients.use("Bo")
    stores.current_patient.keep_editor_state(ward.editor_state)
    assert sorted(stores.patients.names().result()) == ["", "Bo"]
    return stores


def test_a_late_write_does_not_bring_back_a_deleted_patient(ward, unsaved_bo, data):
    unsaved_bo.patients.use("")
    unsaved_bo.patients.delete("Bo").result()
    make_room(ward)
    assert Patients(data).names() == [""]


def test_a_late_write_does_not_bring_back_a_former_name(ward, unsaved_bo, data):
    ward.disk_full = False
    unsaved_bo.patients.rename("Cy").result()
    unsaved_bo.close()
    assert sorted(unsaved_bo.patients.names().result()) == ["", "Cy"]
    assert DataFolder(data).settings().patient.name == "Cy"
    assert PatientFolder(data, "Cy").load().editor_state == ward.editor_state


def test_a_patient_from_a_stick_is_not_mixed_with_an_unsaved_namesake(ward, unsaved_bo):
    ward.disk_full = False
    patient = unsaved_bo.patients.unpack(PackedPatient("Bo", {})).result()
    assert (patient.name, patient.editor_state) == ("Bo 2", EditorState())


def test_a_model_that_cannot_be_saved_is_told_with_the_remedy(ward, model, tmp_path):
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    save_model(replace(model, person="", created="2040"), stick / "new.speller")
    ward.disk_full = True
    ward.touch("Install")
    ward.sees("That did not work", 5)
    assert ward.scene.detail.endswith("Copy the recordings to a stick to make room.")
