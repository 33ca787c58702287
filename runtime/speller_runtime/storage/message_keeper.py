"""Each patient's newest message, held in memory for as long as the disk may lack it."""

from pathlib import Path

from speller_runtime.spelling.message import Message
from speller_runtime.storage.patients import PatientFolder


class MessageKeeper:
    """`hold` is for the frame loop, and the rest for the one thread that saves."""

    def __init__(self) -> None:
        self._newest: dict[Path, tuple[PatientFolder, Message]] = {}
        self._saved: dict[Path, Message] = {}

    def hold(self, folder: PatientFolder, message: Message) -> None:
        self._newest[folder.path] = folder, message

    def newest(self, folder: PatientFolder) -> Message | None:
        return self._newest.get(folder.path, (None, None))[1]

    def forget(self, folder: PatientFolder) -> None:
        self._newest.pop(folder.path, None)
        self._saved.pop(folder.path, None)

    def names(self) -> list[str]:
        return [folder.name for folder, _ in list(self._newest.values())]

    def save(self) -> bool:
        """Returns whether there was anything to write. Raises OSError, once all have been tried."""
        unsaved = [
            (folder, message)
            for folder, message in list(self._newest.values())
            if self._saved.get(folder.path) is not message
        ]
        failure = None
        for folder, message in unsaved:
            try:
                folder.save_message(message)
                self._saved[folder.path] = message
            except OSError as error:
                failure = error
        if failure:
            raise failure
        return bool(unsaved)
