"""Saving changed settings."""

from functools import partial
from pathlib import Path

from speller_runtime.settings.file import change_setting
from speller_runtime.storage.saving import Saver


class DiskSettingsStore:
    """The `SettingsStore` of a data folder."""

    def __init__(self, saver: Saver, file: Path) -> None:
        self._saver = saver
        self._file = file

    def change(self, section: str, name: str, value: object) -> None:
        write = partial(change_setting, self._file, section, name, value)
        self._saver.save(self._file, write, f"{section}.{name}")
