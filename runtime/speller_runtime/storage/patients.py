"""The device's list of patients, and which of them is in use."""

from pathlib import Path

from speller_models.atomic import make_private_folder, write_atomically
from speller_runtime.settings.file import change_setting
from speller_runtime.storage.patient_folder import PatientFolder
from speller_runtime.storage.patient_paths import (
    MODEL_FILES,
    PRACTICE_FOLDER,
    files_in,
    names_in,
    read_name,
    roots_of,
)

__all__ = ["PatientFolder", "Patients"]


class Patients:
    """The patients' folders in the data folder.

    With `practice`, the EEG is nobody's. Each patient then starts out with their own message and
    models, but whatever changes is kept in a folder apart.
    """

    def __init__(self, data: Path, practice: bool = False) -> None:
        self.data = data
        self.is_practice = practice
        self._practised_name = data / PRACTICE_FOLDER / "name.txt"

    def folder(self, name: str) -> PatientFolder:
        return PatientFolder(self.data, name, self.is_practice)

    def folder_as_spelt(self, name: str) -> PatientFolder:
        """The folder of a name that a `Patient` bears. Finding it takes no look at the disk."""
        return PatientFolder(self.data, name, self.is_practice, as_spelt=True)

    def names(self) -> list[str]:
        return names_in(roots_of(self.data, self.is_practice))

    def folders(self) -> list[PatientFolder]:
        return [self.folder(name) for name in self.names()]

    def any_has_a_model(self) -> bool:
        roots = roots_of(self.data, self.is_practice)
        return any(files_in(root, f"*/{MODEL_FILES}") for root in roots)

    def chosen(self, in_settings: str) -> PatientFolder:
        """The folder of the patient that the settings name, unless practice chose another."""
        practised = read_name(self._practised_name) if self.is_practice else None
        return self.folder(in_settings if practised is None else practised)

    def choose(self, name: str, settings_file: Path) -> None:
        """Save who is in use. Practice leaves the settings file alone."""
        if self.is_practice:
            make_private_folder(self._practised_name.parent)
            write_atomically(self._practised_name, name.encode(errors="replace"))
        else:
            change_setting(settings_file, "patient", "name", name)
