"""Keeping what the family has set up beyond the room."""

from speller_runtime.settings.outside import OutsideSettings
from speller_runtime.storage.data_folder import OUTSIDE_UNREADABLE, DataFolder
from speller_runtime.storage.saving import Saver


class DiskOutsideStore:
    """The `OutsideStore` of a data folder."""

    def __init__(self, saver: Saver, data: DataFolder, practice: bool) -> None:
        self._saver = saver
        self._notices = data.notices
        self._file = data.outside_file(practice)
        self.settings = self._on_disk = data.outside(self._file)

    @property
    def is_unreadable(self) -> bool:
        return OUTSIDE_UNREADABLE in self._notices

    def keep(self, settings: OutsideSettings) -> None:
        def write() -> None:
            from speller_runtime.storage.outside_file import write_outside

            write_outside(self._file, settings, self._on_disk)
            self._on_disk = settings

        self.settings = settings
        if self.is_unreadable:
            self._notices.remove(OUTSIDE_UNREADABLE)
        self._saver.save(self._file, write)

    def forget(self, patient: str) -> None:
        """Delete a patient's own contacts. Those that anybody may use stay."""
        if (settings := self.settings.without_patient(patient)) != self.settings:
            self.keep(settings)
