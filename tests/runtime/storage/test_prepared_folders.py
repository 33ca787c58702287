"""The folders on a stick that are each for one patient."""

import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest

from speller_models import save_model
from speller_runtime.spelling.scene import Menu
from speller_runtime.storage.patient_paths import id_of
from speller_runtime.storage.patients import PatientFolder, Patients
from speller_runtime.storage.prepared_folders import folder_name_for, owner_id_of, owner_name_of
from speller_runtime.storage.sticks import Sticks

PHRASES = "Phrases are on the stick"


def prepare(stick, name, phrase):
    (folder := stick / folder_name_for(name)).mkdir()
    (folder / "phrases.txt").write_text(phrase)


def is_asked_nothing(ward):
    ward.run(lambda elapsed: elapsed > 5 or isinstance(ward.scene, Menu))
    return not isinstance(ward.scene, Menu)


@pytest.fixture
def switch_on_for(switch_on, data, model):
    def switch_on_for(name):
        PatientFolder(data, name).install(model)
        return switch_on(f'[patient]\nname = "{name}"')

    return switch_on_for


@pytest.mark.parametrize("name", ["Anna B", "Пётр", "Zoë"])
def test_a_folder_names_its_patient_in_any_case_and_unicode_form(name):
    folder = Path(unicodedata.normalize("NFD", folder_name_for(name)))
    assert (owner_name_of(folder), owner_id_of(folder)) == (name, id_of(name))
    assert owner_id_of(Path(folder.name.upper())) == id_of(name)


def test_each_patient_is_offered_their_own_folder_alone(switch_on_for, stick, model):
    prepare(stick, "Anna", "Tea for Anna")
    prepare(stick, "Bob", "Coffee for Bob")
    ward = switch_on_for("Bob")
    ward.sees(PHRASES, 10)
    ward.touch("Use them")
    assert is_asked_nothing(ward)
    assert ward.state.sentences == ["Coffee for Bob"]
    ward.edges.stores.patients.open("Anna", model).result()
    ward.menu("Patient", "Change patient", "Anna", "Back", "Back to spelling")
    ward.sees(PHRASES, 10)
    assert "Tea for Anna" in ward.scene.detail


def test_a_model_that_changes_the_patient_changes_whose_folder_is_offered(
    switch_on_for, stick, model
):
    prepare(stick, "Anna", "Tea for Anna")
    prepare(stick, "Bob", "Coffee for Bob")
    save_model(replace(model, person="Anna"), stick / "anna.speller")
    ward = switch_on_for("Bob")
    ward.touch("Install for Anna")
    ward.sees(PHRASES, 10)
    ward.touch("Use them")
    assert is_asked_nothing(ward)
    assert (ward.state.patient.name, ward.state.sentences) == ("Anna", ["Tea for Anna"])


def test_the_notice_of_other_patients_folders_suits_any_number(stick, data):
    for name in ("Anna", "Bob"):
        prepare(stick, name, "Tea")
    (offer,) = Sticks(stick.parent, Patients(data)).new_offers("", {})
    assert "files for Anna, Bob. " in offer.fault and "that patient" not in offer.fault


def test_a_stick_with_only_the_folders_of_others_says_so_once(switch_on_for, stick):
    prepare(stick, "Anna Berg", "Tea")
    ward = switch_on_for("Anna")
    ward.sees("A file on the stick cannot be used", 10)
    assert "files for Anna Berg." in ward.scene.detail
    ward.touch("OK")
    assert is_asked_nothing(ward)
    ward.menu("Patient", "Rename")
    ward.names(" Berg")
    ward.touch("Back", "Back to spelling")
    ward.sees(PHRASES, 10)
