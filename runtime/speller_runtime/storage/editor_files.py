"""Saving and reading an editor's state in a patient's folder, at a small cost for each key.

A short state is written whole to message.json. A long one is written there only now and then, and
in between each key replaces a small file of the changes since. Both files have a copy, which is
written after them, so that a card that damages one still has the other.
"""

import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from speller_models.atomic import sync_folder, write_atomically
from speller_models.schema import from_plain, to_plain
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.storage.message_changes import Changes
from speller_runtime.storage.message_file import MessageRecord

_WHOLE_FILES = ("message.json", "message.copy.json")
_CHANGES_FILES = ("message.changes.json", "message.changes.copy.json")
EDITOR_FILES = (*_WHOLE_FILES, *_CHANGES_FILES)
_BLOCK_BYTES = 4096  # a card writes no less, so a state of about this size is written whole
_MOST_CHANGED_CHARACTERS = 2000
_FIELD_CHARACTERS = 60  # that each draft or entry takes besides its text
_UNREADABLE = (OSError, ValueError, OverflowError, RecursionError)


class _Written(NamedTuple):
    """What message.json holds, as it was last written."""

    state: EditorState
    checksum: int
    identity: tuple[int, int, int] | None  # of the file, which tells if another has replaced it


class EditorWriter:
    """Writes one folder's editor files. Its methods wait for the disk."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._written: _Written | None = None

    def save(self, state: EditorState) -> None:
        if _is_short(state):
            self._write_whole(state)
            self._remove_changes()
            return
        changes = self._changes_to(state)
        if changes is None:
            # Fifty versions of a long note would be too much, so undo is kept among the changes.
            written = self._write_whole(replace(state, message=replace(state.message, undo=())))
            changes = Changes.between(written.state, state, written.checksum)
        content = json.dumps(to_plain(changes), separators=(",", ":")).encode()
        for name in _CHANGES_FILES:
            write_atomically(self._folder / name, content)

    def _changes_to(self, state: EditorState) -> Changes | None:
        """The changes since message.json was written, or None if it is due to be written again."""
        written = self._written
        if written is None or written.state.message.undo or written.identity != self._identity():
            return None
        changes = Changes.between(written.state, state, written.checksum)
        if changes is None or changes.n_characters > _MOST_CHANGED_CHARACTERS:
            return None
        return None if changes.erases_from(written.state, state) else changes

    def _write_whole(self, state: EditorState) -> _Written:
        self._written = None  # a write that fails leaves the file's content unknown
        content = json.dumps(to_plain(MessageRecord.from_state(state))).encode()
        for name in _WHOLE_FILES:
            write_atomically(self._folder / name, content)
        self._written = _Written(state, zlib.crc32(content), self._identity())
        return self._written

    def _remove_changes(self) -> None:
        for name in reversed(_CHANGES_FILES):
            with suppress(FileNotFoundError):
                (self._folder / name).unlink()
                sync_folder(self._folder)

    def _identity(self) -> tuple[int, int, int] | None:
        with suppress(FileNotFoundError):
            status = (self._folder / _WHOLE_FILES[0]).stat()
            return status.st_ino, status.st_size, status.st_mtime_ns
        return None


class FilesRead(NamedTuple):
    """What could be read of a folder's editor files, and the names of those that were lost."""

    state: EditorState | None
    unreadable: list[str]


def read_editor_files(content_of: Callable[[str], bytes]) -> FilesRead:
    """Read the files by their names. `content_of` raises FileNotFoundError for an absent one."""
    unreadable = []
    for name in _WHOLE_FILES:
        try:
            content = content_of(name)
            record = from_plain(MessageRecord, json.loads(content))
            if record.has_known_format:
                return _with_changes(record.to_state(), zlib.crc32(content), content_of)
        except (FileNotFoundError, NotADirectoryError):
            continue
        except _UNREADABLE:
            pass
        unreadable.append(name)
    return FilesRead(None, unreadable)


def _with_changes(
    state: EditorState, checksum: int, content_of: Callable[[str], bytes]
) -> FilesRead:
    unreadable = []
    for name in _CHANGES_FILES:
        try:
            changes = from_plain(Changes, json.loads(content_of(name)))
            # Those for another message.json are older than this one, which holds all of them.
            return FilesRead(
                changes.applied_to(state) if changes.checksum == checksum else state, []
            )
        except FileNotFoundError:
            continue
        except _UNREADABLE:
            unreadable.append(name)
    return FilesRead(state, unreadable)


def _is_short(state: EditorState) -> bool:
    message = state.message
    drafts = (message.draft, *message.undo, *(note.draft for note in state.notebook.notes))
    lengths = [len(draft.before) + len(draft.after) for draft in drafts]
    lengths += map(len, (*message.history, *state.own_phrases))
    return sum(lengths) + _FIELD_CHARACTERS * len(lengths) <= _BLOCK_BYTES
