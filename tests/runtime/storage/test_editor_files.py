"""Saving an editor's state: whole after any key and any power cut, and cheap for each key."""

import shutil
from dataclasses import replace
from random import Random
from unittest.mock import patch

import pytest

from speller_runtime.spelling.editor import Editor
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import HISTORY_LENGTH, Draft, Message
from speller_runtime.storage import editor_files
from speller_runtime.storage.patient_folder import PatientFolder, history_in
from tests.rigs.desk import Desk
from tests.rigs.saving_cost import bytes_a_key, long_state
from tests.rigs.sentences import spoken


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk():
    with patch("os.fsync"):
        yield


def desk_in(state):
    desk = Desk(paradigm="matrix")
    desk.editor = Editor(desk.editor.pages, state, clock=desk.clock)
    return desk


def on_disk(folder):
    return "".join(path.read_text() for path in folder.path.iterdir()).upper()


def test_a_key_costs_no_more_with_a_long_note_and_a_full_history(tmp_path):
    short = bytes_a_key(tmp_path / "short", long_state(100, 5))
    long = bytes_a_key(tmp_path / "long", long_state(19_000, HISTORY_LENGTH))
    assert long < 1.2 * short < 12_000


@pytest.mark.parametrize("n_entries", [0, 60])
def test_any_keys_are_saved_exactly_and_a_cut_between_two_writes_loses_one_at_most(
    tmp_path, n_entries
):
    rng = Random(n_entries)
    desk = desk_in(long_state(5 * n_entries, n_entries))
    folder = PatientFolder(tmp_path, "")
    folder.save_editor_state(saved := desk.editor.state)
    write = editor_files.write_atomically

    def write_and_look(path, content):
        write(path, content)
        patient = PatientFolder(tmp_path, "").load()
        # Undo is written last, so a cut may take it.
        assert without_undo(patient.editor_state) in map(without_undo, (saved, desk.editor.state))
        assert patient.notices == ()

    with patch.object(editor_files, "write_atomically", write_and_look):
        for _ in range(400):
            keys = desk.editor.layout().keys
            key = rng.choice([*keys, *[each for each in keys if len(each.name) > 1] * 3])
            desk.editor.press(key)
            desk.editor.answer_call()
            if desk.editor.state != saved and rng.random() < 0.8:  # a slow disk skips some
                folder.save_editor_state(desk.editor.state)
                saved = desk.editor.state
                assert folder.load().editor_state == saved


def without_undo(state):
    return replace(state, message=replace(state.message, undo=()))


@pytest.mark.parametrize(
    ("where", "keys"),
    [
        ("note", "edit pick1 remove"),
        ("note", "delete-note confirm"),
        ("message", "clear confirm"),
        ("first entry", "forgetting next entry9 forget"),
        ("last entry", "forgetting entry1 forget"),
    ],
)
def test_what_is_erased_leaves_every_file_of_a_long_state(tmp_path, where, keys):
    texts = [f"{n} {'LONG ' * 200}" for n in range(8)]
    texts.insert(0 if where == "first entry" else 8, "SECRET" if "entry" in where else "TEA")
    message = Message(Draft("SECRET" * (where == "message")), entries=spoken(*texts))
    desk = desk_in(EditorState(message))
    if where == "note":
        desk.finds("new-note S E C R E T _ A")
    folder = PatientFolder(tmp_path, "")
    folder.save_editor_state(desk.editor.state)
    assert "SECRET" in on_disk(folder)
    desk.kept.clear()
    desk.finds(keys)
    desk.wait(601)
    for state in desk.kept:
        folder.save_editor_state(state)
    assert "SECRET" not in on_disk(folder)


@pytest.fixture
def changed(tmp_path):
    """A folder whose latest words are only in the file of changes, and its state."""
    desk = desk_in(long_state(5000, 60))
    folder = PatientFolder(tmp_path, "")
    folder.save_editor_state(desk.editor.state)
    desk.finds("Z topic2 phrase1")
    folder.save_editor_state(desk.editor.state)
    assert "Thank you" not in (folder.path / "message.json").read_text()
    return folder, desk.editor.state


def test_damaged_changes_come_back_from_their_copy_and_else_the_rest_stays_with_a_notice(changed):
    folder, state = changed
    (folder.path / "message.changes.json").write_bytes(b"\0")
    assert (folder.load().editor_state, folder.load().notices) == (state, ())
    (folder.path / "message.changes.copy.json").write_text("[]")
    patient = folder.load()
    assert patient.editor_state == long_state(5000, 60)
    assert "could not be read" in patient.notices[0]


def test_the_changes_go_with_the_patients_files(changed, tmp_path):
    folder, state = changed
    (other := PatientFolder(tmp_path, "Bo")).fill(folder.files())
    assert other.load().editor_state == state
    assert history_in(folder.files())[-1] == "Thank you"


def test_nothing_is_lost_if_the_files_were_replaced_or_deleted_since_the_last_key(
    changed, tmp_path
):
    folder, state = changed
    PatientFolder(tmp_path, "").save_editor_state(EditorState())
    folder.save_editor_state(state)
    assert folder.load().editor_state == state
    shutil.rmtree(folder.path)
    folder.save_editor_state(state)
    assert folder.load().editor_state == state
