"""The whole device onto a stick, and from there onto a new card."""

import errno
import itertools
import json
import os
import shutil
from collections import namedtuple
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path

import pytest

from speller_runtime.caregiving.stick_offers import DeviceOffer, UnusableOffer
from speller_runtime.errors import InputError
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.editor_state import Night, Pacing
from speller_runtime.storage import device_copy, restoring
from speller_runtime.storage.data_folder import DataFolder
from speller_runtime.storage.patients import PatientFolder, Patients
from tests.rigs.tour.device_copy import TO_THE_BUTTON
from tests.rigs.troubled_ward import TroubledWard
from tests.runtime.storage.copied_cards import RELEASED, WATER, copy, files_in, offers_to, restore


class PowerCut(BaseException):
    pass


def test_by_touch_a_new_card_becomes_the_old_one(old, stick, new, model, speller):
    with closing(TroubledWard(old, model)) as ward:
        ward.menu("Settings", "Volume", "Back", *TO_THE_BUTTON, "With recordings")
        ward.sees("The speller was copied", 10)
        assert "passwords" in ward.scene.detail
        copied = files_in(old)
    with closing(TroubledWard(new, model)) as ward:
        ward.sees("A whole speller", 10)
        assert "Tom" in ward.scene.detail
        ward.touch("Install")
        ward.sees("The speller will now restart", 10)
        assert "Wi-Fi" in ward.scene.detail and ward.state.shutting_down
    speller.json("run", "--data", new, "--source", "simulated", "--seconds", 0)
    assert files_in(new).items() >= copied.items()
    assert DataFolder(new).settings().sound.volume != 80
    assert offers_to(new, stick) == offers_to(old, stick) == []


def test_a_call_a_night_and_waiting_mail_do_not_come_back(old, stick, new):
    tom = PatientFolder(old, "Tom")
    tom.save_editor_state(
        replace(WATER, call=Call("Air"), pacing=Pacing(night=Night(Timestamp(1))))
    )
    shutil.copy(RELEASED / "10/mailbox.json", tom.path)
    (waiting,) = tom.load().mailbox.in_state("waiting")
    restore(copy(old, stick), new)
    restored = PatientFolder(new, "Tom").load()
    assert restored.editor_state == WATER
    assert restored.mailbox == tom.load().mailbox.marking(waiting.id, "failed")


def test_recordings_stay_behind_by_choice_or_for_want_of_room(old, stick, new, monkeypatch):
    without = {name: each for name, each in files_in(old).items() if "recordings/" not in name}
    files = device_copy.read_contents(copy(old, stick, recordings=False)).files
    assert {file.path for file in files} == without.keys()
    path = copy(old, stick)
    free = restoring._RESERVE + sum(file.size for file in files)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(free))
    free -= 1
    with pytest.raises(InputError, match="too small"):
        restoring.unpack(path, new)
    free += 1
    assert not restore(path, new)
    assert files_in(new) == without


def fail_at_sync(monkeypatch, number, error):
    """Make one sync fail, and return a list that holds the error once it has."""
    counter, raised = itertools.count(), []

    def sync(descriptor):
        if next(counter) == number:
            raised.append(error)
            raise error

    monkeypatch.setattr(os, "fsync", sync)
    return raised


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSPC, "full"), PowerCut()], ids=["full", "pulled"]
)
def test_a_copy_that_fails_at_any_point_leaves_a_good_one(old, stick, monkeypatch, error):
    for number in itertools.count():
        raised = fail_at_sync(monkeypatch, -1, error)
        copy(old, stick)
        assert len(list(stick.iterdir())) == 2  # earlier copies and their remains have gone
        raised = fail_at_sync(monkeypatch, number, error)
        try:
            copy(old, stick)
        except (OSError, PowerCut):
            assert raised
        paths = list(stick.glob("*.device"))
        assert paths
        for path in paths:
            for index, file in enumerate(device_copy.read_contents(path).files):
                device_copy.read_checked(path.with_suffix(""), index, file)
        if not raised:
            break
    assert number > 10


def test_a_stick_that_does_not_keep_what_was_written_is_found_out(old, stick):
    good = copy(old, stick)

    def forgetful_mount():
        for path in stick.glob("speller-000002-*/0"):
            path.write_bytes(bytes(path.stat().st_size))
        return nullcontext(stick)

    with pytest.raises(OSError, match="differs"):
        device_copy.write_copy(old, forgetful_mount, "2031-05-07", True)
    assert list(stick.glob("*.device")) == [good]


def test_a_power_cut_at_any_point_leaves_the_new_card_or_all_of_the_old(
    old, stick, new, monkeypatch
):
    fail_at_sync(monkeypatch, -1, None)
    path, outcomes = copy(old, stick), []
    blank = files_in(new)
    for number in itertools.count():
        shutil.rmtree(new)
        DataFolder(new).prepare()
        raised = fail_at_sync(monkeypatch, number, PowerCut())
        with pytest.raises(PowerCut):
            restore(path, new)
            raise PowerCut
        fail_at_sync(monkeypatch, -1, None)
        restoring.finish(new)
        outcomes.append([blank, files_in(old)].index(files_in(new)))
        if not raised:
            break
    assert outcomes == sorted(outcomes) and min(map(outcomes.count, (0, 1))) > 5


def test_a_device_with_a_patient_is_never_overwritten(old, stick, new):
    path = copy(old, stick)
    restoring.unpack(path, new)
    restoring.commit(new)
    PatientFolder(new, "Cy").save_editor_state(WATER)
    restoring.finish(new)
    assert Patients(new).names() == ["Cy"]
    assert offers_to(new, stick) == [UnusableOffer(restoring.IN_USE)]
    with pytest.raises(InputError, match="new card"):
        restoring.unpack(path, new)


def test_another_devices_copy_stays_and_the_newest_is_offered_first(old, stick, new, tmp_path):
    DataFolder(other := tmp_path / "other").prepare()
    PatientFolder(other, "Cy").save_editor_state(WATER)
    paths = copy(old, stick), copy(other, stick)
    offers = offers_to(new, stick)
    assert offers[0] == DeviceOffer(paths[1], ("Cy",), "2031-05-06")
    assert [offer.path for offer in offers[1:]] == [paths[0]]


@pytest.mark.parametrize(
    "change",
    [
        *({"path": path} for path in ("../a.txt", "/a.txt", "patients/../a", "patients/a/..")),
        *({"path": path} for path in ("patients/a/b\\..\\c", "C:a.txt", ".restored/a.txt", "a.py")),
        {"path": "settings.toml"},
        {"path": "\ud800.txt"},
        {"size": -1},
        {"size": 1},
        {"sha256": "0"},
    ],
    ids=ascii,
)
def test_a_hostile_or_damaged_copy_changes_nothing(old, stick, new, change):
    contents = json.loads((path := copy(old, stick, recordings=False)).read_bytes())
    contents["files"][-1] |= change
    path.write_text(json.dumps(contents))
    before = files_in(new.parent)
    with pytest.raises(InputError, match="is damaged"):
        restoring.unpack(path, new)
    assert files_in(new.parent) == before


def test_a_file_that_cannot_be_read_is_left_out_and_told_of(old, stick, model, monkeypatch):
    good, real_open = copy(old, stick), Path.open

    def failing_open(path, *arguments, **options):
        if path.name == "a.onnx":
            raise OSError(errno.EIO, "Input/output error")
        return real_open(path, *arguments, **options)

    with closing(TroubledWard(old, model)) as ward:
        monkeypatch.setattr(Path, "open", failing_open)
        ward.menu(*TO_THE_BUTTON, "With recordings")
        ward.sees("The speller was copied", 10)
        assert "may be failing" in ward.scene.detail and "left out: 1" in ward.scene.detail
    earlier, later = sorted(stick.glob("*.device"))
    paths = {file.path for file in device_copy.read_contents(later).files}
    assert earlier == good and "voices/a.onnx" not in paths and "voices/a.onnx.json" in paths


def test_a_damaged_recording_does_not_stop_a_restore(old, stick, new):
    path = copy(old, stick)
    files = device_copy.read_contents(path).files
    index = next(index for index, file in enumerate(files) if file.is_recording)
    (path.with_suffix("") / str(index)).write_bytes(bytes(files[index].size))
    assert not restore(path, new)
    assert files_in(new).keys() == files_in(old).keys() - {files[index].path}


def test_the_new_cards_contacts_do_not_become_the_restored_patients(old, stick, new):
    (old / "outside.toml").rename(new / "outside.toml")
    restore(copy(old, stick), new)
    assert files_in(new) == files_in(old)


def test_a_new_card_that_cannot_be_written_does_not_blame_the_stick(old, stick, new, monkeypatch):
    path = copy(old, stick)
    fail_at_sync(monkeypatch, 3, OSError(errno.EIO, "Input/output error"))
    with pytest.raises(InputError, match="card cannot be written"):
        restoring.unpack(path, new)


def test_a_card_that_cannot_save_its_name_still_knows_its_copy(old, stick):
    (old / device_copy.IDENTITY_FILE).mkdir()
    copy(old, stick)
    assert offers_to(old, stick) == []


def test_a_touch_during_a_slow_copy_does_not_lose_the_result(old, stick, model):
    with closing(TroubledWard(old, model)) as ward:
        ward.menu(*TO_THE_BUTTON)
        ward.workers.delay = 120
        ward.touch("With recordings")
        ward.wait(100)
        ward.press()
        ward.wait(2)
        assert ward.scene.title == "Copying"


def test_the_old_devices_last_check_does_not_become_the_new_ones(old, stick, new):
    (old / "last-check.txt").write_text("The screen is late.")
    restore(copy(old, stick), new)
    assert not (new / "last-check.txt").exists()
