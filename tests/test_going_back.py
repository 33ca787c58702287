"""Going back to commit 8ad98d4, for which scripts/convert-patients converts today's files."""

import json
import os
import runpy
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from speller_runtime.settings.file import change_setting
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.editor_state import EditorState, Pacing
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.notebook import Note, Notebook
from speller_runtime.storage.patients import PatientFolder
from tests.test_upgrade import CHECKOUT, live_in_the_release

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only a device has releases")

TIME = Timestamp(5.0, None)
FIRST, LAST = Utterance("I am cold", TIME), Utterance("Thank you", TIME)
AS_FORMAT_3 = {
    "draft": {"before": "TE", "after": "", "completed": False},
    "history": ["I am cold", "Thank you"],
    "said": "Thank you",
    "calling": True,
    "resting": False,
    "pace": 0.5,
    "format": 3,
}


@pytest.fixture
def data(tmp_path):
    return tmp_path / "var/lib/bedside-speller"


@pytest.fixture
def convert(data, monkeypatch):
    monkeypatch.setattr(os, "sync", lambda: None)  # of this whole computer, which takes long
    script = runpy.run_path(str(CHECKOUT / "scripts/convert-patients"))
    return lambda: script["convert"](data / "patients")


def live_today(data, note, name="Anna"):
    """With a long note, the latest text and the call are only in the file of changes."""
    data.mkdir(parents=True, exist_ok=True)
    folder = PatientFolder(data, name)
    notebook = Notebook((Note(1, Draft(note)),))
    state = EditorState(Message(Draft("T"), (), (FIRST,), FIRST), notebook=notebook)
    folder.save_editor_state(state)
    message = Message(Draft("TE"), (Draft("T"),), (FIRST, LAST), LAST)
    state = replace(state, message=message, call=Call("Pain", TIME), pacing=Pacing(0.5))
    folder.save_editor_state(state)
    for file in ("preferences.json", "following.json"):
        shutil.copy(CHECKOUT / "tests/released/8" / file, folder.path)
    return folder, state


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.json")}


@pytest.mark.parametrize("note", ["TEA", "ALL IS WELL. " * 400], ids=["short", "long"])
def test_the_message_is_converted_once_and_the_newer_files_are_kept(data, convert, note):
    folder, state = live_today(data, note)
    before = files_in(folder.path)
    assert (b"Thank you" in before[Path("message.json")]) == (note == "TEA")
    convert()
    after = files_in(folder.path)
    for name in ("message.json", "message.copy.json"):
        assert json.loads(after[Path(name)]) == AS_FORMAT_3
    assert files_in(folder.path / "newer-1") == before
    convert()
    assert files_in(folder.path) == after

    forward = PatientFolder(data, "Anna").load()
    assert forward.notices == () and forward.editor_state.message.draft == Draft("TE")
    shutil.copytree(folder.path / "newer-1", data / "kept")
    shutil.copytree(data / "kept", folder.path, dirs_exist_ok=True)
    assert PatientFolder(data, "Anna").load().editor_state == state


def test_a_damaged_file_stops_neither_its_copy_nor_another_patient(data, convert):
    (anna, _), (bo, _) = (live_today(data, "TEA", name) for name in ("Anna", "Bo"))
    (anna.path / "message.json").write_text('{"format": 5}')
    (bo.path / "message.json").write_text('{"dra')
    before = files_in(anna.path)
    convert()
    assert files_in(anna.path) == before
    assert json.loads((bo.path / "message.json").read_text()) == AS_FORMAT_3


@pytest.mark.long
def test_that_release_sounds_the_call_and_spells_on(data, convert, model, tmp_path):
    folder, _ = live_today(data, "ALL IS WELL. " * 400)
    folder.install(model)
    change_setting(data / "settings.toml", "patient", "name", "Anna")
    change_setting(data / "settings.toml", "switch", "use", "call")
    convert()
    then = live_in_the_release(tmp_path / "release", data, "back_in_8ad98d4.py")
    assert Path(then["code"]).is_relative_to(tmp_path)
    assert then["message"] == AS_FORMAT_3 | {"undo": []}
    assert then["preferences"]["sections"]["spelling"]["speed"] == "steady"
    assert then["notices"] == ["Part of the settings file is faulty. Ask for it to be corrected."]
    assert then["typed"] == "TEA"
