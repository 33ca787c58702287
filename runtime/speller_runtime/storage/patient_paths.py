"""Where a patient's folder is: from a name to the folder, and from the folders to their names."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from speller_runtime.text.names import composed, name_key

NAME_FILE = "name.txt"
MODEL_FILES = f"model-{'[0-9]' * 6}.speller"
PRACTICE_FOLDER = "practice"
_DELETIONS_FOLDER = "deleted"
_LONGEST_NAME = 1000  # bytes


def slug(name: str) -> str:
    """A short form of a name that is safe in a path."""
    return re.sub("[^a-z0-9]+", "-", name.casefold())[:30]


def id_of(name: str) -> str:
    """A hash that tells patients apart without giving their name."""
    return hashlib.sha256(name.casefold().encode(errors="replace")).hexdigest()[:8]


def folder_name(name: str) -> str:
    return f"{slug(name) or 'patient'}-{id_of(name)}"


def spelling_in(roots: list[Path], name: str) -> str:
    """The Unicode form of a name that has a folder, or else the composed form.

    Earlier releases made a folder for each form. Where two hold a patient, each form keeps its own.
    """
    on_disk = [each for each in names_in(roots) if name_key(each) == name_key(name)]
    spellings = name, composed(name), *on_disk
    for is_there in (holds_a_patient, os.path.isdir):
        for spelling in spellings:
            if any(is_there(root / folder_name(spelling)) for root in roots):
                return spelling
    return composed(name)


def holds_a_patient(folder: Path) -> bool:
    return bool(files_in(folder, "m*"))  # a model or a message


def new_deletion_mark(folder: Path) -> Path:
    """The path of an empty file, to say that a patient's folder was deleted and not lost.

    Its name has the hash that ends the folder's, and nothing of the patient's name.
    """
    name = f"{folder.parent.name}-{folder.name[-8:]}-{os.urandom(4).hex()}"
    return folder.parent.with_name(_DELETIONS_FOLDER) / name


def deletion_marks(data: Path) -> tuple[str, ...]:
    """The name of the mark of every deletion on this card."""
    return tuple(path.name for path in files_in(data / _DELETIONS_FOLDER, "*"))


def marks_deletion_of(mark: str, folder: str) -> bool:
    """Whether a mark is that of this real patient's folder."""
    return mark.startswith(f"patients-{folder[-8:]}-")


def names_in(roots: list[Path]) -> list[str]:
    """The name of each patient who has a folder in one of these."""
    names = (read_name(path) for root in roots for path in files_in(root, f"*/{NAME_FILE}"))
    return [name for name in names if name is not None]


def roots_of(data: Path, practice: bool) -> list[Path]:
    """The folders that hold patients' folders. Only the first is written to."""
    return [data / PRACTICE_FOLDER, data / "patients"] if practice else [data / "patients"]


def files_in(folder: Path, pattern: str) -> list[Path]:
    """The paths that match, in order, or none if the folder cannot be listed."""
    try:
        return sorted(folder.glob(pattern))
    except OSError:
        return []


def model_files(folder: Path) -> list[Path]:
    """The folder's model files, newest first."""
    return files_in(folder, MODEL_FILES)[::-1]


def read_name(path: Path) -> str | None:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_LONGEST_NAME).decode(errors="replace")
    return None
