"""The folder on a stick that holds the phrases, words and voice prepared for one patient.

Those files do not say whose they are, so the folder's name does: speller-for-NAME-ID. Only the ID
is compared. The name is there for people to read.
"""

import re
from pathlib import Path

from speller_runtime.storage.patient_paths import id_of
from speller_runtime.text.names import composed, in_a_file_name

_PREFIX = "speller-for-"
_FOLDER = re.compile(f"{_PREFIX}(.*)-([0-9a-f]{{8}})", re.IGNORECASE)


def folder_name_for(name: str) -> str:
    """The name of the folder for a patient who is called `name` on the device."""
    return f"{_PREFIX}{in_a_file_name(name)}-{id_of(composed(name))}"


def owner_id_of(folder: Path) -> str:
    """The ID of the patient whom a folder is for, or an empty string for any other folder."""
    match = _FOLDER.fullmatch(folder.name)
    return match[2].lower() if match else ""


def owner_name_of(folder: Path) -> str:
    """The name of that patient, as far as a folder's name can hold it."""
    match = _FOLDER.fullmatch(folder.name)
    return composed(match[1].replace("-", " ")) if match else ""
