"""Writing to a stick that is full, locked, failing or pulled out."""

import errno
import os
import shutil
from itertools import product
from pathlib import Path

import pytest

from speller_models import load_model
from speller_runtime.storage.prepared_folders import folder_name_for
from speller_tools import stick_writing
from speller_tools.exporting import export, file_name, find_sticks
from speller_tools.sticks import Stick, StickError, StickList
from tests.rigs.mounts import files_on, lock, plug_in, pull_out, with_own_mounts

ANNAS = folder_name_for("Anna")
PREPARED = {"phrases.txt": b"Tea", "Tea.wav": b"sound"}


def leave_free(stick, n_bytes):
    (stick / "photos").write_bytes(bytes(shutil.disk_usage(stick).free - n_bytes))


def before_call(monkeypatch, name, number, event):
    """Make `event` happen just before that call of a step of the writing, counting from 0."""
    function = getattr(stick_writing, name)
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        if len(calls) == number + 1:
            event()
        return function(*arguments)

    monkeypatch.setattr(stick_writing, name, counted)


def fail():
    raise OSError(errno.EIO, os.strerror(errno.EIO))


@with_own_mounts
def test_the_one_stick_that_can_be_written_is_found(speller, model_file):
    assert "None was found" in speller.refusal("export", model_file)
    lock(locked := plug_in("/media/LOCKED"))
    assert f"{locked} is locked" in speller.refusal("export", model_file)
    stick = plug_in()
    assert (find_sticks(), StickList()()) == ([stick], [locked, stick])
    copy = Path(speller.json("export", model_file)["file"])
    assert files_on(stick) == {copy.name: model_file.read_bytes()}


@pytest.mark.parametrize(
    ("fault", "target"),
    [
        *product(["locked", "full"], ["", "old.speller", "old.onnx"]),
        ("full: this needs", "old.speller"),
    ],
)
@with_own_mounts
def test_a_stick_that_takes_nothing_is_explained_and_unharmed(speller, model_file, fault, target):
    stick = plug_in()
    for name in ("old.speller", "old.onnx"):
        (stick / name).write_text("somebody's work")
    if fault == "locked":
        lock(stick)
    else:
        leave_free(stick, 0 if fault == "full" else 4096)
    before = files_on(stick)
    assert f"{stick} is {fault}" in speller.refusal("export", model_file, stick / target)
    assert files_on(stick) == before


@with_own_mounts
def test_a_stick_that_fills_up_halfway_is_left_as_it_was(model, monkeypatch):
    stick = plug_in()
    before_call(monkeypatch, "write_atomically", 2, lambda: leave_free(stick, 0))
    with pytest.raises(StickError, match="is full"):
        export(Stick(stick), model, "Anna", PREPARED)
    assert list(files_on(stick)) == ["photos"]


@pytest.mark.parametrize("target", ["", "anna.speller"])
@with_own_mounts
def test_nothing_is_written_where_a_stick_was(speller, model_file, target):
    pull_out(stick := plug_in())
    assert "There is no stick" in speller.refusal("export", model_file, stick / target)
    assert not files_on(stick)


@with_own_mounts
def test_an_empty_folder_on_a_stick_is_not_taken_for_a_pulled_stick(speller, model_file):
    (folder := plug_in("/media/STICK") / "models").mkdir()
    assert load_model(speller.json("export", model_file, folder)["file"]).person


@pytest.mark.parametrize(
    ("step", "number"),
    [
        *(("write_atomically", number) for number in (0, 2)),
        ("holds", 1),
        *(("_rename", number) for number in (0, 1)),
        ("_flush_folder", 0),
    ],
)
@with_own_mounts
def test_a_stick_that_is_pulled_out_at_any_step_is_not_called_written(
    model, monkeypatch, step, number
):
    stick = plug_in()
    before_call(monkeypatch, step, number, lambda: pull_out(stick))
    with pytest.raises(StickError, match="taken out before the end"):
        export(Stick(stick), model, "Anna", PREPARED)
    assert not files_on(stick)


@with_own_mounts
def test_another_stick_in_the_same_place_is_not_written(model, tmp_path):
    sticks = StickList([plug_in(tmp_path)])
    chosen = Stick(*sticks())
    plug_in(tmp_path)
    with pytest.raises(StickError, match="no stick"):
        export(chosen, model)
    pull_out(tmp_path)
    pull_out(tmp_path)
    assert sticks() == []


def test_what_a_pulled_stick_was_left_with_is_cleared_by_the_next_write(model, tmp_path):
    for name in (".speller-unfinished-0", "..speller-unfinished-7.partial"):
        (tmp_path / name).write_text("half")
    export(Stick(tmp_path), model)
    assert list(files_on(tmp_path)) == [file_name(model)]


def test_a_stick_that_alters_a_file_is_not_trusted(model, tmp_path, monkeypatch):
    write = stick_writing.write_atomically
    monkeypatch.setattr(stick_writing, "write_atomically", lambda path, it: write(path, it[::-1]))
    with pytest.raises(StickError, match="did not read back"):
        export(Stick(tmp_path), model)
    assert not files_on(tmp_path)


@pytest.mark.parametrize(("step", "number"), [("_rename", 1), ("_rename", 3), ("_flush_folder", 1)])
def test_a_late_failure_puts_back_what_was_moved(model, tmp_path, monkeypatch, step, number):
    export(Stick(tmp_path), None, "Anna", {"phrases.txt": b"the family's"})
    before = files_on(tmp_path)
    before_call(monkeypatch, step, number, fail)
    with pytest.raises(StickError, match="loose or damaged"):
        export(Stick(tmp_path), model, "Anna", PREPARED)
    assert files_on(tmp_path) == before


def test_writing_again_replaces_nothing_and_touches_nobody_else(tmp_path):
    (tmp_path / "phrases.txt").write_text("the device's copy")
    export(Stick(tmp_path), None, "Bob", {"phrases.txt": b"Coffee"})
    others = files_on(tmp_path)
    export(Stick(tmp_path), None, "Anna", PREPARED | {"voice.onnx": b"graph"})
    for phrases, n_moved in ((b"Milk", 2), (b"Milk", 0), (b"Water", 1)):
        prepared = {"phrases.txt": phrases, "voice.onnx": b"graph"}
        assert export(Stick(tmp_path), None, "ANNA", prepared) == (None, tmp_path / ANNAS, n_moved)
    assert files_on(tmp_path / ANNAS) == prepared | {
        "earlier": None,
        "earlier/Tea.wav": b"sound",
        "earlier/phrases.txt": b"Tea",
        "earlier/phrases-2.txt": b"Milk",
    }
    assert others.items() <= files_on(tmp_path).items()


def test_export_names_a_missing_folder_and_the_file_that_it_wrote(speller, model_file, tmp_path):
    assert "no folder" in speller.refusal("export", model_file, tmp_path / "nodir" / "a.speller")
    first = tmp_path / speller.json("export", model_file, tmp_path)["file"]
    content = first.read_bytes()
    first.write_bytes(b"another model")
    second = tmp_path / speller.json("export", model_file, tmp_path)["file"]
    assert (first.read_bytes(), second.read_bytes()) == (b"another model", content)
