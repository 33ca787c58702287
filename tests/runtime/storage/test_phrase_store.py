"""Whose phrases are whose, on the device and on a stick."""

import os
import shutil
from itertools import count

import pytest

from speller_runtime.caregiving.stick_offers import SoundFile
from speller_runtime.language.phrases import DEFAULT_PHRASES, read_phrases, text_of
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patient_file import read_packed
from speller_runtime.storage.patients import PatientFolder
from tests.test_released import FIRST

BUILT_IN = read_phrases(DEFAULT_PHRASES)
FAMILYS = {"Home": ["Feed Rex"]}
MINE = {"Urgent": ["Air"], "Mine": ["Tea"]}


@pytest.fixture
def upgraded(switch_on, data, model):
    """A device on which an earlier release left two patients, and one phrases.txt for both."""
    (bo := PatientFolder(data, "Bo")).fill({})
    bo.install(model)
    (data / "phrases.txt").write_text(text_of(FAMILYS))
    return switch_on()


def phrases_of(ward, name, model=None):
    """Those that the patient has once they are put in use."""
    ward.state.switch_to(ward.edges.stores.patients.open(name, model).result())
    ward.wait(1)
    return ward.edges.stores.phrases.in_use


def on_disk(data, name):
    folder = PatientFolder(data, name)
    return folder.phrase_files().read(), len(folder.phrase_files().recordings())


def record(ward, phrase):
    ward.edges.stores.phrases.add_recording(phrase, b"RIFF", SoundFile(None, "0" * 16)).result()


def test_the_shared_file_serves_those_who_were_there_until_each_changes_theirs(upgraded, data):
    assert phrases_of(upgraded, "") == phrases_of(upgraded, "Bo") == FAMILYS
    upgraded.state.keep_phrases(MINE)
    assert (phrases_of(upgraded, ""), phrases_of(upgraded, "Bo")) == (FAMILYS, MINE)
    assert read_phrases(data / "phrases.txt") == FAMILYS


@pytest.mark.parametrize("has_a_model", [False, True])
def test_a_new_patient_inherits_nothing(upgraded, data, model, has_a_model):
    phrases_of(upgraded, "Bo")
    record(upgraded, "Thank you")
    assert phrases_of(upgraded, "Cy", model if has_a_model else None) == BUILT_IN
    assert not upgraded.edges.stores.phrases.recorded(["Thank you"])
    upgraded.edges.stores.patients.rename("Di").result()
    assert on_disk(data, "Di") == (None, 0)


def test_a_patient_from_an_older_file_inherits_nothing(upgraded, data):
    packed = read_packed(FIRST.with_name("5") / "zoe.patient")
    assert upgraded.edges.stores.patients.unpack(packed).result().phrases.changed is None
    assert on_disk(data, packed.name) == (None, 0)


def test_the_shared_file_goes_with_the_last_who_used_it(upgraded, data):
    patients = upgraded.edges.stores.patients
    patients.delete("Bo").result()
    assert phrases_of(upgraded, "") == FAMILYS
    patients.delete("").result()
    assert phrases_of(upgraded, "Cy") == BUILT_IN
    assert not [path for path in data.rglob("*.txt") if b"Rex" in path.read_bytes()]


def test_the_shared_phrases_stay_with_a_renamed_patient_and_travel_with_them(upgraded, data, stick):
    upgraded.edges.stores.patients.rename("Anna").result()
    assert on_disk(data, "Anna") == (FAMILYS, 0)
    upgraded.edges.transfers.copy_patient(upgraded.state.settings).result()
    packed = read_packed(next(stick.glob("*.patient")))
    assert packed.files["phrases.txt"].decode() == text_of(FAMILYS)


def test_the_first_model_with_a_name_takes_the_unnamed_patients_phrases(ward, data, model):
    ward.state.keep_phrases(MINE)
    record(ward, "Tea")
    assert phrases_of(ward, "Anna", model) == MINE
    assert (on_disk(data, "Anna"), on_disk(data, "")) == ((MINE, 1), (None, 0))


def test_only_unchanged_phrases_follow_the_language(ward):
    ward.state.choose_language("de")
    ward.wait(1)
    assert "Dringend" in ward.edges.stores.phrases.in_use
    ward.state.keep_phrases(MINE)
    ward.state.choose_language("fr")
    assert phrases_of(ward, "") == MINE


def test_with_a_full_disk_each_patient_keeps_their_phrases_until_they_can_be_saved(upgraded, data):
    upgraded.disk_full = True
    upgraded.state.keep_phrases(MINE)
    assert phrases_of(upgraded, "Cy") == BUILT_IN
    upgraded.state.keep_phrases({"Cy's": ["Jazz"]})
    assert (phrases_of(upgraded, "Bo"), phrases_of(upgraded, "")) == (FAMILYS, MINE)
    assert on_disk(data, "") == (FAMILYS, 0)
    upgraded.disk_full = False
    upgraded.wait(15)
    assert (on_disk(data, ""), on_disk(data, "Cy")) == ((MINE, 0), ({"Cy's": ["Jazz"]}, 0))


@pytest.mark.parametrize("task", ["rename", "name by a model", "record again"])
def test_a_power_cut_at_any_write_leaves_the_phrases_and_the_recording(
    ward, data, model, monkeypatch, task
):
    ward.state.keep_phrases(MINE)
    record(ward, "Tea")
    numbers = count()
    left = []

    def copy_the_disk(descriptor):
        left.append(shutil.copytree(data, data.with_name(f"cut-{next(numbers)}")))

    stores = ward.edges.stores
    with monkeypatch.context() as patches:
        patches.setattr(os, "fsync", copy_the_disk)
        if task == "rename":
            stores.patients.rename("Anna").result()
        elif task == "name by a model":
            phrases_of(ward, "Anna", model)
        else:
            stores.phrases.add_recording("Tea", b"RIFF", SoundFile(None, "1" * 16)).result()
    assert left
    for folder in left:
        in_use = DataFolder(folder).settings().patient.name
        assert on_disk(folder, in_use) == (MINE, 1), folder.name


def test_unreadable_phrases_give_way_to_the_built_in_ones_with_a_notice(switch_on, data):
    (PatientFolder(data, "").path / "phrases.txt").write_bytes(b"{\\rtf1 Tea}")
    ward = switch_on()
    assert ward.edges.stores.phrases.in_use == BUILT_IN
    assert "phrases cannot be read" in ward.edges.stores.notices[0]


def copy_and_edit(ward, stick):
    ward.edges.transfers.copy_patient(ward.state.settings).result()
    with (stick / "phrases.txt").open("a", encoding="utf-8") as file:
        file.write("Biscuits\n")


def test_a_copy_on_a_stick_is_edited_and_comes_back(ward, data, stick):
    ward.state.keep_phrases(MINE)
    copy_and_edit(ward, stick)
    ward.sees("Phrases are on the stick", 10)
    assert "deletes" not in ward.scene.detail
    ward.touch("Use them")
    assert on_disk(data, "")[0] == MINE | {"Mine": ["Tea", "Biscuits"]}


def test_a_copy_that_nobody_edited_is_never_offered_and_is_renewed(ward, stick):
    ward.edges.transfers.copy_patient(ward.state.settings).result()
    ward.state.keep_phrases(MINE)
    os.utime(stick / "phrases.txt", (0, 0))  # as if it had just been put in
    ward.wait(10)
    assert ward.spelling
    ward.edges.transfers.copy_patient(ward.state.settings).result()
    assert read_phrases(stick / "phrases.txt") == MINE


def test_one_patients_edited_copy_is_neither_given_to_another_nor_overwritten(upgraded, stick):
    phrases_of(upgraded, "Bo")
    copy_and_edit(upgraded, stick)
    phrases_of(upgraded, "")
    upgraded.sees("A file on the stick cannot be used", 10)
    assert "another patient" in upgraded.scene.detail
    upgraded.edges.transfers.copy_patient(upgraded.state.settings).result()
    assert read_phrases(stick / "phrases.txt") == {"Home": ["Feed Rex", "Biscuits"]}


def test_the_offer_says_how_many_phrases_would_go(ward, stick):
    ward.state.keep_phrases(MINE)
    (stick / "phrases.txt").write_text("[Urgent]\nAir\nSuction")
    ward.sees("Phrases are on the stick", 10)
    assert ward.scene.detail.endswith("with any recordings: 1")
