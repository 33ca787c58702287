"""Each patient's newest editor state, held in memory for as long as the disk may lack it."""

from pathlib import Path

from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.storage.patients import PatientFolder


class StateKeeper:
    """Holds each patient's newest `EditorState`, and writes those that are not saved yet.

    `hold` is for the frame loop, and the rest for the one thread that saves.
    """

    def __init__(self) -> None:
        self._newest: dict[Path, tuple[PatientFolder, EditorState]] = {}
        self._saved: dict[Path, EditorState] = {}

    def hold(self, folder: PatientFolder, state: EditorState) -> None:
        self._newest[folder.path] = folder, state

    def newest(self, folder: PatientFolder) -> EditorState | None:
        return self._newest.get(folder.path, (None, None))[1]

    def forget(self, folder: PatientFolder) -> None:
        self._newest.pop(folder.path, None)
        self._saved.pop(folder.path, None)

    def names(self) -> list[str]:
        return [folder.name for folder, _ in list(self._newest.values())]

    def save(self) -> bool:
        """Write each unsaved state, and return whether there was any.

        Raises OSError, but only once all have been tried.
        """
        unsaved = [
            (folder, state)
            for folder, state in list(self._newest.values())
            if self._saved.get(folder.path) is not state
        ]
        failure = None
        for folder, state in unsaved:
            try:
                folder.save_editor_state(state)
                self._saved[folder.path] = state
            except OSError as error:
                failure = error
        if failure:
            raise failure
        return bool(unsaved)
