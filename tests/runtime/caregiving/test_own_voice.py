"""A voice that was prepared for one patient speaks for nobody else."""

import pytest

from speller_models.voice_file import read_voice
from speller_runtime.storage.patients import PatientFolder
from speller_tools.preparing.voices import voice_names
from tests.rigs import small_voice

ANNAS = voice_names("Banked", "en", "Anna")[0]
SHARED = "en_GB-hum-20240101.onnx"


def save_voice(folder, name):
    folder.mkdir(exist_ok=True)
    return small_voice.save_in(folder, name.removesuffix(".onnx"))


def voice_of(ward):
    natural = ward.state.options.natural
    return natural and natural.path.name


@pytest.fixture
def switch_on_for(switch_on, data, model, needs):
    needs("espeak-ng")

    def switch_on_for(name, voice=""):
        PatientFolder(data, name).install(model)
        return switch_on(f'[patient]\nname = "{name}"\n[sound]\nvoice = "{voice}"')

    return switch_on_for


@pytest.mark.parametrize("setting", ["", "en", ANNAS])
def test_another_patient_has_the_devices_voice(switch_on_for, data, setting):
    for name in (ANNAS, SHARED):
        save_voice(data / "voices", name)
    assert voice_of(switch_on_for("Bob", setting)) == SHARED


def test_another_patient_cannot_choose_it_nor_is_told_that_it_is_missing(switch_on_for, data):
    save_voice(data / "voices", ANNAS)
    ward = switch_on_for("Bob", ANNAS)
    ward.passes_the_check()
    assert (voice_of(ward), ward.overlay.notice) == (None, "")
    ward.menu("Settings", "Voice")
    assert "Only the simple voice" in ward.scene.detail


def test_it_is_refused_from_a_stick_for_another_patient(switch_on_for, stick):
    save_voice(stick, ANNAS)
    ward = switch_on_for("Bob")
    ward.sees("A file on the stick cannot be used", 10)
    assert "another patient" in ward.scene.detail


@pytest.mark.long
def test_it_stays_with_a_renamed_patient_and_not_with_their_old_name(switch_on_for, stick, model):
    save_voice(stick, ANNAS)
    ward = switch_on_for("Anna")
    ward.sees("A voice is on the stick", 10)
    ward.touch("Use it")
    ward.until(lambda: ward.spelling, 20)
    ward.menu("Patient", "Rename")
    ward.names(" Berg")
    ward.touch("Back", "Back to spelling")
    ward.edges.stores.patients.open("Anna", model).result()
    for name, voice in ("Anna", None), ("Anna Berg", ANNAS):
        ward.state.switch_to(ward.edges.stores.patients.open(name).result())
        assert voice_of(ward) == voice


def test_it_is_deleted_with_its_patient(switch_on_for, data, model):
    PatientFolder(data, "Anna").install(model)
    shared = read_voice(save_voice(data / "voices", SHARED))
    save_voice(data / "voices", ANNAS).with_suffix(".ready").mkdir()
    stores = switch_on_for("Bob").edges.stores
    stores.patients.delete("Anna").result()
    assert stores.voices.installed == [shared]
    assert not list(data.glob("voices/*Banked*"))


@pytest.mark.parametrize(
    ("name", "voice", "is_warned"),
    [("Anna", ANNAS, True), ("Anna", SHARED, False), ("Bob", ANNAS, False)],
)
def test_deleting_a_patient_warns_of_their_own_voice(switch_on_for, data, name, voice, is_warned):
    save_voice(data / "voices", voice)
    ward = switch_on_for(name)
    ward.menu("Patient", "Delete a patient")
    ward.touch(name, "Delete")
    assert "cannot be undone" in ward.scene.detail
    assert ("voice" in ward.scene.detail) == is_warned
