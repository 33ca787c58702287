"""Keeping what the family has set up beyond the room."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from speller_runtime.settings.outside import Contact, OutsideSettings
from speller_runtime.storage.data_folder import OUTSIDE_UNREADABLE, DataFolder
from speller_runtime.storage.saving import Saver
from speller_runtime.text.names import name_key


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

    @contextmanager
    def renaming(self, old: str, new: str) -> Iterator[None]:
        """Move a patient's contacts to their new name, around the block that renames them.

        Meanwhile the file has them under both names, so that a power cut leaves the phones
        ringing. Only a job on the saver's worker may call it.
        """
        before = self.settings
        own = self._own_contacts(old)
        if not own or name_key(old) == name_key(new):
            yield
            return
        both = before.with_contacts(*(replace(each, patient=new) for each in own))
        try:
            self.keep(both)
            self._saver.flush(self._file)
            yield
        except Exception:
            self.keep(before)
            raise
        # Each goes back to its place in the list, so that the patient's keys do not move.
        moved = (replace(each, patient=new) if each in own else each for each in before.contact)
        self.keep(replace(before, contact=tuple(each for each in moved if each in both.contact)))

    def forget(self, patient: str) -> None:
        """Delete a patient's own contacts. Those that anybody may use stay."""
        if own := self._own_contacts(patient):
            self.keep(self.settings.without_contacts(*own))

    def _own_contacts(self, patient: str) -> list[Contact]:
        return [each for each in self.settings.contacts_of(patient) if each.patient]
