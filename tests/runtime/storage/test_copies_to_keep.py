"""Which of a device's earlier copies stay on the stick."""

import json
import shutil
from contextlib import closing

import pytest

from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.storage import device_copy
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.troubled_ward import TroubledWard
from tests.runtime.storage.copied_cards import WATER, copy, offers_to, restore


def test_a_damaged_card_does_not_replace_the_good_copy(old, stick, new):
    good = copy(old, stick)
    for path in PatientFolder(old, "Tom").path.glob("message*"):
        path.write_bytes(bytes(400))
    PatientFolder(old, "Tom").load()  # which sets them aside
    worse = copy(old, stick)
    offers = [(offer.path, offer.from_failing_card) for offer in offers_to(new, stick)]
    assert offers == [(worse, True), (good, False)]
    with closing(TroubledWard(new)) as ward:
        ward.sees("A whole speller", 10)
        assert "was failing" in ward.scene.detail and "2031-05-06" not in ward.scene.detail
    restore(worse, new)
    copy(new, stick)
    assert good.exists()


def test_a_copy_without_recordings_leaves_the_one_that_has_them(old, stick):
    first, _, last = (copy(old, stick, recordings) for recordings in (True, False, False))
    assert sorted(stick.glob("*.device")) == [first, last]


def test_the_new_cards_first_copy_replaces_the_old_cards(old, stick, new):
    restore(copy(old, stick), new)
    latest = copy(new, stick)
    assert sorted(stick.iterdir()) == [latest.with_suffix(""), latest]


def damage_message(folder):
    for path in folder.path.glob("message*.json"):
        path.write_bytes(bytes(400))
    folder.load()  # which sets them aside


def test_a_failing_card_keeps_only_its_newest_copy_and_the_last_before_each_damage(old, stick):
    tom = PatientFolder(old, "Tom")
    kept = []
    for _ in range(2):
        tom.save_editor_state(WATER)
        copy(old, stick)
        kept.append(copy(old, stick))
        damage_message(tom)
        tom.save_editor_state(EditorState())
    *_, newest = (copy(old, stick) for _ in range(3))
    assert sorted(stick.glob("*.device")) == [*kept, newest]
    assert len(list(stick.iterdir())) == 6


def test_a_failing_cards_only_copy_of_a_file_stays(old, stick):
    damage_message(PatientFolder(old, "Tom"))
    copy(old, stick)
    with_voice = copy(old, stick, recordings=False)
    with_recordings = min(stick.glob("*.device"))
    (old / "voices/a.onnx").unlink()
    *_, newest = (copy(old, stick, recordings=False) for _ in range(3))
    assert sorted(stick.glob("*.device")) == [with_recordings, with_voice, newest]


def test_the_last_copy_of_a_sound_model_stays_when_a_second_is_damaged(old, stick, model):
    tom = PatientFolder(old, "Tom")
    tom.install(model)
    tom.install(model)
    copies = []
    for path in sorted(tom.path.glob("*.speller"))[:0:-1]:
        path.write_bytes(bytes(400))
        copies.append(copy(old, stick))
    assert sorted(stick.glob("*.device")) == copies


def test_recordings_that_did_not_reach_the_new_card_stay_on_the_stick(old, stick, new):
    restore(path := copy(old, stick), new)
    shutil.rmtree(new / "recordings")
    *_, newest = (copy(new, stick) for _ in range(2))
    assert sorted(stick.glob("*.device")) == [path, newest]


@pytest.mark.parametrize("name", ["preferences.json", "following.json", "model-000001.speller"])
def test_damage_that_gives_no_notice_does_not_replace_the_good_copy(old, stick, model, name):
    (tom := PatientFolder(old, "Tom")).install(model)
    good = copy(old, stick)
    (tom.path / name).write_bytes(bytes(400))
    assert tom.load().notices == ()
    assert device_copy.read_contents(copy(old, stick)).from_failing_card and good.exists()


def test_a_newer_model_is_no_sign_of_a_failing_card(old, stick):
    (PatientFolder(old, "Tom").path / "model-000002.speller").write_bytes(b"SPELLER-MODEL 4 0\n")
    assert not device_copy.read_contents(copy(old, stick)).from_failing_card


@pytest.mark.parametrize("is_in_use", [False, True])
def test_the_last_copy_of_a_patient_who_has_vanished_stays(old, stick, model, is_in_use):
    (tom := PatientFolder(old, "Tom")).delete()  # which does not explain a later loss
    tom.install(model)
    good = copy(old, stick)
    shutil.rmtree(tom.path)
    if is_in_use:
        tom.save_editor_state(WATER)
    *_, newest = (copy(old, stick) for _ in range(3))
    assert sorted(stick.glob("*.device")) == [good, newest]
    assert device_copy.read_contents(newest).from_failing_card


def test_a_copy_whose_list_is_damaged_is_replaced(old, stick):
    copy(old, stick).write_text("{")
    newest = copy(old, stick)
    assert sorted(stick.iterdir()) == [newest.with_suffix(""), newest]


def test_a_patient_who_was_deleted_leaves_the_stick_with_the_next_copy(old, stick):
    copy(old, stick)
    PatientFolder(old, "Tom").delete()
    newest = copy(old, stick)
    assert list(stick.glob("*.device")) == [newest]
    assert not device_copy.read_contents(newest).from_failing_card
    assert not [path for path in old.rglob("*") if "tom-" in path.name]


def test_a_restored_card_leaves_a_later_copy_of_the_old_card(old, stick, new, tmp_path):
    (other_stick := tmp_path / "other").mkdir()
    restore(source := copy(old, other_stick), new)
    PatientFolder(old, "Tom").save_editor_state(EditorState(Message(Draft("TEA"))))
    later = copy(old, stick)
    assert later.name == source.name
    newest = copy(new, stick)
    assert sorted(stick.glob("*.device")) == [later, newest]


@pytest.mark.parametrize("is_newer", [True, False])
def test_an_unreadable_value_is_damage_only_in_a_known_format(old, stick, is_newer):
    tom = PatientFolder(old, "Tom")
    for path in tom.path.glob("message*.json"):
        saved = json.loads(path.read_bytes())
        path.write_text(json.dumps(saved | {"pace": "new", "format": saved["format"] + is_newer}))
    assert "cannot be read" in tom.load().notices[0]
    assert device_copy.read_contents(copy(old, stick)).from_failing_card != is_newer
