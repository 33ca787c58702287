"""Each patient's latest changes, held in memory for as long as the disk lacks any of them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar

from speller_runtime.caregiving.patient import Patient
from speller_runtime.storage.patient_folder import PatientFolder
from speller_runtime.storage.saving import Saver

# All but the last are fields of a `Patient`.
_Field = Literal[
    "editor_state", "mailbox", "adaptation", "unfinished", "preferences", "changed_phrases"
]
_Value = TypeVar("_Value")


class PatientCache:
    """A write-behind cache of the patients' folders. A read sees each change, saved or not.

    `keep` is for the frame loop, and the rest for other threads.
    """

    def __init__(self, saver: Saver) -> None:
        self._saver = saver
        self._changed: dict[Path, tuple[PatientFolder, dict[str, Any]]] = {}

    def keep(
        self, folder: PatientFolder, field: _Field, value: _Value, write: Callable[[_Value], None]
    ) -> None:
        """Hold a field's new value, and queue its `write`."""
        self._changed[folder.path] = folder, {**self._changes(folder), field: value}
        self._saver.save(folder.path, partial(write, value), field)

    def load(self, folder: PatientFolder) -> Patient:
        changes = self._changes(folder)
        fields = {name: value for name, value in changes.items() if name in Patient._fields}
        return folder.load()._replace(**fields)

    def newest(self, folder: PatientFolder, field: _Field, read: Callable[[], _Value]) -> _Value:
        """One field's value: the one that is held, or else the one that `read` gives."""
        changes: dict[str, _Value] = self._changes(folder)
        return changes[field] if field in changes else read()

    def preferred_words(self, folder: PatientFolder) -> str:
        """The patient's setting for word suggestions, which may name a language file."""
        preferences = self.newest(folder, "preferences", folder.preferences)
        return preferences.words if preferences else ""

    def forget(self, folder: PatientFolder) -> None:
        """Drop a patient's changes, so that no late write brings their folder back."""
        self._changed.pop(folder.path, None)
        self._saver.discard(folder.path)

    def unsaved(self) -> list[PatientFolder]:
        """The folders with pending writes. Some may not be on the disk at all."""
        folders = [folder for folder, _ in list(self._changed.values())]
        return [folder for folder in folders if self._saver.is_pending(folder.path)]

    def _changes(self, folder: PatientFolder) -> dict[str, Any]:
        held = self._changed.get(folder.path)
        return held[1] if held and self._saver.is_pending(folder.path) else {}
