"""Installing and removing natural voices."""

from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from speller_models.voice_file import VoiceFile, copy_voice, voices_in
from speller_runtime.caregiving.stores import INSTALLING_SECONDS
from speller_runtime.storage.saving import Saver, explaining_disk_errors


class DiskVoiceStore:
    """The `VoiceStore` of a data folder."""

    def __init__(self, saver: Saver, folder: Path) -> None:
        self._saver = saver
        self._folder = folder
        self.installed: Sequence[VoiceFile] = voices_in(folder)

    def install(self, voice: VoiceFile) -> Future[VoiceFile]:
        def copy_file() -> VoiceFile:
            with explaining_disk_errors():
                copy = copy_voice(voice, self._folder)
            others = [each for each in self.installed if each.path != copy.path]
            self.installed = [*others, copy]
            return copy

        return self._saver.worker.submit(copy_file, INSTALLING_SECONDS)

    def remove(self, voice: VoiceFile) -> None:
        self.installed = [each for each in self.installed if each is not voice]
        self._saver.save(partial(voice.path.unlink, missing_ok=True))

    def has(self, voice: VoiceFile) -> bool:
        """Whether a voice of the same name and size is installed. It reads the disk."""
        same_name = (each for each in self.installed if each.path.stem == voice.path.stem)
        return any(each.path.stat().st_size == voice.path.stat().st_size for each in same_name)
