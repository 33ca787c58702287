"""A patient's models and message on the disk, and in memory while the disk fails."""

from dataclasses import replace

import pytest

from speller_models import load_model
from speller_runtime.caregiving.patient import Patient
from speller_runtime.settings.file import load_settings
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.storage.patients import PatientFolder, Patients
from tests.test_released import FIRST

MODEL = load_model(FIRST / "linear.speller")
WATER = EditorState(Message(Draft("WATER")))
TEA = EditorState(Message(Draft("TEA")))


@pytest.fixture
def bo(tmp_path):
    return PatientFolder(tmp_path, "Bo")


def install(folder, *years):
    for year in years:
        folder.install(replace(MODEL, created=str(year)))


def years_in(folder):
    patient = folder.load()
    return [int(model.created) for model in (patient.model, patient.earlier_model) if model]


def test_a_name_finds_its_folder_however_it_is_typed_and_no_other_does(tmp_path):
    PatientFolder(tmp_path, "Zoë Li").save_editor_state(WATER)
    assert PatientFolder(tmp_path, " ZOË  li").load().editor_state == WATER
    assert PatientFolder(tmp_path, "Zoé Li").load()[1:5] == (EditorState(), None, None, ())


@pytest.mark.parametrize(
    ("name", "folder"),
    [("", "patient-e3b0c442"), ("a" * 40, f"{'a' * 30}-e33cdf9c")],
)
def test_a_folder_keeps_the_name_that_it_has_on_devices_in_use(tmp_path, name, folder):
    assert PatientFolder(tmp_path, name).path == tmp_path / "patients" / folder


def test_patients_are_listed_by_name_and_practice_ones_only_in_practice(tmp_path, bo):
    real, practice = Patients(tmp_path, practice=False), Patients(tmp_path, practice=True)
    bo.save_editor_state(WATER)
    install(practice.folder("Cy"), 2030)
    (tmp_path / "patients/odd/name.txt").mkdir(parents=True)
    assert (real.names(), sorted(practice.names())) == (["Bo"], ["Bo", "Cy"])
    assert (real.any_has_a_model(), practice.any_has_a_model()) == (False, True)


@pytest.mark.parametrize(("practice", "in_settings"), [(False, "Bo"), (True, "Al")])
def test_the_chosen_patient_outlasts_a_restart(tmp_path, practice, in_settings):
    (file := tmp_path / "settings.toml").write_text('[patient]\nname = "Al"\n')
    assert Patients(tmp_path, practice).chosen("Al").name == "Al"
    Patients(tmp_path, practice).choose("Bo", file)
    assert load_settings(file).patient.name == in_settings
    assert Patients(tmp_path, practice).chosen(in_settings).name == "Bo"


def test_the_ten_newest_models_are_kept_and_the_newest_is_used(bo):
    install(bo, *range(2020, 2042))
    kept = [int(load_model(path).created) for path in sorted(bo.path.glob("*.speller"))]
    assert (kept, years_in(bo)) == (list(range(2032, 2042)), [2041, 2040])
    known = [bo.has(replace(MODEL, created=year)) for year in ("2041", "2040", "2039")]
    assert known == [True, True, False]


@pytest.mark.parametrize(
    ("damaged", "years", "notice"),
    [
        ([1], [2032, 2030], ""),
        ([2], [2031, 2030], "The model is damaged, so an earlier one is in use"),
        ([0, 1, 2], [], "The model is damaged"),
    ],
)
def test_a_damaged_model_is_passed_over_and_told_if_it_was_in_use(bo, damaged, years, notice):
    install(bo, 2030, 2031, 2032)
    for place in damaged:
        sorted(bo.path.glob("*.speller"))[place].write_bytes(b"")
    assert (years_in(bo), "".join(bo.load().notices).partition(".")[0]) == (years, notice)


def test_the_unnamed_patients_things_follow_them_to_a_name(tmp_path, bo):
    (unnamed := PatientFolder(tmp_path, "")).save_editor_state(WATER)
    install(unnamed, 2030)
    bo.path.mkdir()  # as a full disk leaves it
    bo.take_over(unnamed.load())
    assert (bo.load().editor_state, years_in(bo)) == (WATER, [2030])


def test_nobody_takes_over_a_named_patients_things_or_loses_their_own(tmp_path, bo):
    bo.save_editor_state(WATER)
    (cy := PatientFolder(tmp_path, "Cy")).take_over(bo.load())
    bo.take_over(Patient("", TEA))
    assert (bo.load().editor_state, cy.load().editor_state) == (WATER, EditorState())


@pytest.mark.parametrize("content", [b"", b"[" * 5000, b'{"format": 0}', b'{"format": "5"}', b"[]"])
def test_an_unreadable_message_outlasts_the_next_letter(bo, content):
    bo.path.mkdir(parents=True)
    (bo.path / "message.json").write_bytes(content)
    assert (patient := bo.load()).editor_state == EditorState() and patient.notices
    bo.save_editor_state(TEA)
    assert content in [path.read_bytes() for path in bo.path.iterdir()]


def test_the_copy_stands_in_for_a_missing_message_however_long(bo):
    story = Utterance("A long story. " * 100)
    bo.save_editor_state(long := EditorState(Message(entries=(story,) * 1000)))
    (bo.path / "message.json").unlink()
    assert bo.load().editor_state == long
