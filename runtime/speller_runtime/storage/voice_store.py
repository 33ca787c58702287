"""Installing natural voices, without losing a good one to a bad one of the same name."""

import shutil
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

from speller_models.atomic import make_private_folder, sync_folder
from speller_models.voice_file import VoiceFile, copy_voice, paths_in, voices_in
from speller_runtime.caregiving.stores import INSTALLING_SECONDS
from speller_runtime.storage.comparing import is_copy
from speller_runtime.storage.saving import Saver, explaining_disk_errors


class DiskVoiceStore:
    """The `VoiceStore` of a data folder.

    While a new voice is on trial, the files that it replaces wait in a backup folder. If the power
    goes meanwhile, the next start puts them back.
    """

    def __init__(self, saver: Saver, folder: Path) -> None:
        self._saver = saver
        self._folder = folder
        self._backup = folder / "replaced"
        self._added: list[Path] = []  # the files on trial that replace none
        with suppress(OSError):  # the next installation tries again, and tells the caregiver
            self._roll_back()
        self.installed: Sequence[VoiceFile] = voices_in(folder)

    def install(self, voice: VoiceFile) -> Future[VoiceFile]:
        def copy_files() -> VoiceFile:
            with explaining_disk_errors():
                self._saver.flush(self._folder)
                self._roll_back()
                self._back_up(paths_in(self._folder, voice))
                copy = copy_voice(voice, self._folder)
            others = [each for each in self.installed if each.path != copy.path]
            self.installed = [*others, copy]
            return copy

        return self._saver.worker.submit(copy_files, INSTALLING_SECONDS)

    def end_trial(self, spoke: bool) -> None:
        self._saver.save(self._folder, self._commit if spoke else self._reject)

    def has(self, voice: VoiceFile) -> bool:
        """Whether this very voice is installed under its name. It reads the disk."""
        graph = paths_in(self._folder, voice)[0]
        for own in self.installed:
            with suppress(OSError):
                if own.path == graph and is_copy(voice.description, own.description):
                    return is_copy(voice.path, graph)
        return False

    def delete(self, voices: Sequence[VoiceFile]) -> None:
        """Delete these installed voices, with their ready-made speech."""
        for voice in voices:
            shutil.rmtree(voice.path.with_suffix(".ready"), ignore_errors=True)
            voice.path.unlink(missing_ok=True)
            voice.description.unlink(missing_ok=True)
            self.installed = [each for each in self.installed if each is not voice]

    def _back_up(self, paths: Sequence[Path]) -> None:
        make_private_folder(self._backup)
        for path in paths:
            if path.exists():
                path.replace(self._backup / path.name)
            else:
                self._added.append(path)
        sync_folder(self._backup)

    def _commit(self) -> None:
        # One rename gives up the whole backup, so that a power cut cannot bring back half of it.
        discarded = self._backup.with_name("discarded")
        shutil.rmtree(discarded, ignore_errors=True)
        with suppress(FileNotFoundError):
            self._backup.replace(discarded)
        sync_folder(self._folder)
        self._added = []
        shutil.rmtree(discarded, ignore_errors=True)

    def _reject(self) -> None:
        self._roll_back()
        self.installed = voices_in(self._folder)

    def _roll_back(self) -> None:
        for path in self._added:
            path.unlink(missing_ok=True)
        self._added = []
        if self._backup.is_dir():
            for path in list(self._backup.iterdir()):
                path.replace(self._folder / path.name)
            self._backup.rmdir()
            sync_folder(self._folder)
