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
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from speller_models.atomic import sync_folder, write_atomically
from speller_models.schema import to_plain
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.storage.message_changes import Changes
from speller_runtime.storage.message_file import MessageRecord
from speller_runtime.storage.newer_files import ParsedFile, content_in, read_either, understand

_WHOLE_FILES = ("message.json", "message.copy.json")
_CHANGES_FILES = ("message.changes.json", "message.changes.copy.json")
_BLOCK_BYTES = 4096  # a card writes no less, so a state of about this size is written whole
_MOST_CHANGED_CHARACTERS = 2000
_FIELD_CHARACTERS = 60  # that each draft or entry takes besides its text
_NOT_IN_REST = ("draft", "undo", "history", "notes", "own_phrases")  # the changes hold them apart


class _Written(NamedTuple):
    """What message.json holds, as it was last written."""

    state: EditorState
    checksum: int
    identity: tuple[int, int, int] | None  # of the file, which tells if another has replaced it
    n_unread: int  # entries of the file's history that are a newer release's, and not in `state`


class EditorWriter:
    """Writes one folder's editor files. Its methods wait for the disk."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._written: _Written | None = None
        self._has_only_known = False  # nothing in the files is a newer release's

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
        assert changes and self._written
        # The release that can read every entry must find the same ones kept.
        changes = replace(changes, n_kept=changes.n_kept + self._written.n_unread)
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
        if written.n_unread and changes.n_kept < len(written.state.message.entries):
            return None  # one range could not keep the unread entries and drop their neighbours
        return None if changes.erases_from(written.state, state) else changes

    def _write_whole(self, state: EditorState) -> _Written:
        self._written = None  # a write that fails leaves the file's content unknown
        plain = self._plain_for(state)
        content = json.dumps(plain).encode()
        history = plain["history"]
        n_unread = len(history) - len(state.message.entries) if isinstance(history, list) else 0
        for name in _WHOLE_FILES:
            write_atomically(self._folder / name, content)
        self._written = _Written(state, zlib.crc32(content), self._identity(), n_unread)
        return self._written

    def _plain_for(self, state: EditorState) -> Any:
        """The content of message.json, with whatever a newer release left in the files."""
        record = MessageRecord.from_state(state)
        if not self._has_only_known:
            old, _, parsed = read_editor_files(partial(content_in, self._folder))
            if old and parsed and not parsed.is_fully_understood:
                held = _texts_of(state)
                gone = (_texts_of(old) | _texts_of(parsed.record.to_state())) - held
                erased = [text for text in gone if not any(text in each for each in held)]
                return parsed.merged_with(record, erased)
        self._has_only_known = True
        return to_plain(record)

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
    parsed: ParsedFile[MessageRecord] | None = None  # with all that was not understood


def read_editor_files(content_of: Callable[[str], bytes]) -> FilesRead:
    """Read the files by their names. `content_of` raises FileNotFoundError for an absent one."""
    whole, content, unreadable = read_either(MessageRecord, _WHOLE_FILES, content_of)
    if whole is None:
        return FilesRead(None, unreadable)
    state = whole.record.to_state()
    changes, _, unreadable = read_either(Changes, _CHANGES_FILES, content_of)
    # Those for another message.json are older than this one, which holds all of them.
    if changes is None or changes.record.checksum != zlib.crc32(content):
        return FilesRead(state, unreadable, whole)
    state = changes.record.applied_to(state)
    skipped = whole.skipped
    if not (whole.is_fully_understood and changes.is_fully_understood):
        whole = _with_later_fields(whole, changes)
    if any(place[0] == "history" and len(place) > 1 for place in skipped):
        # The changes count the file's entries, and not only those that were read.
        entries = whole.record.to_state().message.entries
        state = replace(state, message=replace(state.message, entries=entries))
    return FilesRead(state, [], whole)


def _with_later_fields(
    whole: ParsedFile[MessageRecord], changes: ParsedFile[Changes]
) -> ParsedFile[MessageRecord]:
    """What message.json holds, with the fields and the history as the file of changes has them."""
    rest = changes.saved["rest"]
    understood = to_plain(whole.record)
    later = {
        name: value
        for name, value in rest.items()
        if name not in _NOT_IN_REST and (name not in understood or value != understood[name])
    }
    history = whole.saved.get("history", [])
    added = rest.get("history", [])
    if isinstance(history, list):
        kept = history[changes.record.first_kept :][: changes.record.n_kept]
        later["history"] = kept + (added if isinstance(added, list) else [added])
    return understand(MessageRecord, whole.saved | later)


def _texts_of(state: EditorState) -> set[str]:
    message = state.message
    drafts = (message.draft, *message.undo, *(note.draft for note in state.notebook.notes))
    typed = [draft.before + draft.after for draft in drafts]
    return {text.strip() for text in (*typed, *message.history, *state.own_phrases)}


def _is_short(state: EditorState) -> bool:
    message = state.message
    drafts = (message.draft, *message.undo, *(note.draft for note in state.notebook.notes))
    lengths = [len(draft.before) + len(draft.after) for draft in drafts]
    lengths += map(len, (*message.history, *state.own_phrases))
    return sum(lengths) + _FIELD_CHARACTERS * len(lengths) <= _BLOCK_BYTES
