"""One name is one patient, whether its accents are composed or, as a Mac gives them, decomposed."""

import hashlib
import json
from dataclasses import replace

import pytest

from speller_models import save_model
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.storage.patient_folder import PatientFolder
from speller_runtime.storage.patient_paths import slug
from speller_runtime.storage.patients import Patients
from speller_runtime.storage.recordings_folder import RecordingsFolder

COMPOSED, DECOMPOSED = "Jos\u00e9", "Jose\u0301"
BOTH_WAYS = [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)]


def released_folder(data, name, text=""):
    """As releases made it that took the name as it came. With a text, it has a model too."""
    digest = hashlib.sha256(name.casefold().encode()).hexdigest()[:8]
    (folder := data / "patients" / f"{slug(name)}-{digest}").mkdir(parents=True)
    (folder / "name.txt").write_bytes(name.encode())
    if text:
        (folder / "message.json").write_text(json.dumps({"draft": {"before": text}}))
        model = next(PatientFolder(data, "").path.glob("*.speller"))
        (folder / model.name).write_bytes(model.read_bytes())
    return folder


def text_of(data, name):
    return PatientFolder(data, name).load().editor_state.message.draft.text


@pytest.mark.parametrize(("saved_as", "asked_as"), BOTH_WAYS)
def test_a_new_patient_has_one_folder(tmp_path, saved_as, asked_as):
    PatientFolder(tmp_path, saved_as).save_editor_state(EditorState(Message(Draft("TEA"))))
    assert (text_of(tmp_path, asked_as.upper()), Patients(tmp_path).names()) == ("TEA", [COMPOSED])


@pytest.mark.parametrize(("saved_as", "asked_as"), BOTH_WAYS)
def test_a_released_folder_is_found_and_written_to(switch_on, data, saved_as, asked_as):
    folder = released_folder(data, saved_as, "TE")
    released_folder(data, asked_as)  # left empty by a start under the other form
    ward = switch_on(f"[patient]\nname = {json.dumps(asked_as)}")
    ward.selects("A")
    assert "TEA" in (folder / "message.json").read_text()
    assert sorted(ward.edges.stores.patients.names().result()) == ["", saved_as]


def test_two_released_folders_of_one_name_both_stay_whole(switch_on, data):
    released_folder(data, COMPOSED, "TEA")
    released_folder(data, DECOMPOSED, "AIR")
    ward = switch_on(f"[patient]\nname = {json.dumps(COMPOSED)}")
    ward.menu("Patient", "Change patient", DECOMPOSED, "Rename")
    ward.sees("The patient's name", 5)
    ward.touch("Done")
    ward.sees("There is already a patient", 5)
    assert ward.message.draft.text == "AIR"
    assert (text_of(data, COMPOSED), text_of(data, DECOMPOSED)) == ("TEA", "AIR")


def test_a_model_named_on_a_mac_is_offered_as_the_patients_own(switch_on, data, model, tmp_path):
    released_folder(data, COMPOSED, "TEA")
    (stick := tmp_path / "media/sda1").mkdir(parents=True)
    save_model(replace(model, person=DECOMPOSED, created="2040"), stick / "new.speller")
    ward = switch_on(f"[patient]\nname = {json.dumps(COMPOSED)}")
    ward.sees("A model is on the stick", 10)
    assert ward.scene.buttons == ("Not now", "Install")


def test_recordings_are_found_under_either_form(tmp_path):
    (folder := tmp_path / "recordings").mkdir()
    (recording := folder / "calibration-1.csv").touch()
    (folder / "calibration-1_conditions.json").write_text(json.dumps({"person": DECOMPOSED}))
    assert RecordingsFolder(tmp_path, 1).of([COMPOSED]) == [recording]
