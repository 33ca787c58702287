"""The patients who are kept on this laptop. docs/developer/formats.md describes the folder."""

import hashlib
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from speller_models.atomic import make_private_folder, open_privately, sync_folder, write_atomically
from speller_models.schema import from_plain, to_plain
from speller_runtime.errors import InputError
from speller_tools.studio.patients import Patient
from speller_tools.studio.spool import StoredFile, chunks_of

FOLDER_VARIABLE = "SPELLER_PATIENTS"
_RECORD = "patient.json"
_PATIENT_FOLDER = re.compile(r"patient-[0-9a-f]{16}")


def usual_folder() -> Path:
    """The folder that the environment names, or else one in the system's place for user data."""
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named)
    if sys.platform == "win32":
        data = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
    elif sys.platform == "darwin":
        data = Path.home() / "Library" / "Application Support"
    else:
        data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(data, "speller-studio")


class PatientStore:
    """A folder with a folder for each patient. Its user must hold the folder's lock.

    A patient's files are written before their record and deleted after it, so an interruption
    leaves at worst some files that no record names. `load` deletes those.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def load(self) -> tuple[list[Patient], list[str]]:
        """The patients, and a notice for each who cannot be read and is left as they are."""
        patients = []
        notices = []
        for folder in sorted(self.folder.glob("patient-*")):
            if not _PATIENT_FOLDER.fullmatch(folder.name):
                continue
            try:
                patients.append(patient := _read_record(folder))
            except FileNotFoundError:
                shutil.rmtree(folder, ignore_errors=True)
            except (OSError, ValueError, RecursionError):
                notices.append(f"The patient in {folder} is damaged, and has been left as it is.")
            except InputError as error:
                notices.append(str(error))
            else:
                with suppress(OSError):
                    _delete_all_but(folder, patient.files())
        return patients, notices

    def save(self, patient: Patient, content: Callable[[StoredFile], Iterable[bytes]]) -> None:
        """Save a patient whole. If that fails, what was saved before is unchanged."""
        folder = self._folder_of(patient)
        before = set(folder.glob("*"))
        try:
            make_private_folder(folder)
            for file in patient.files():
                if not (folder / file.digest).exists():
                    _write(folder / file.digest, content(file))
            sync_folder(folder)
            write_atomically(folder / _RECORD, json.dumps(to_plain(patient), indent=1).encode())
        except (OSError, InputError):
            for path in set(folder.glob("*")) - before:
                path.unlink()
            raise
        with suppress(OSError):  # the change is made, and the next start tries again
            _delete_all_but(folder, patient.files())

    def delete(self, patient: Patient) -> None:
        folder = self._folder_of(patient)
        (folder / _RECORD).unlink(missing_ok=True)
        if folder.exists():
            shutil.rmtree(folder)
        sync_folder(self.folder)

    def chunks(self, file: StoredFile) -> Iterator[bytes]:
        """A file's content. Raises InputError at its end if that is not what was saved."""
        digest = hashlib.sha256()
        path = next(self.folder.glob(f"patient-*/{file.digest}"), None)
        for chunk in chunks_of(path) if path else ():
            digest.update(chunk)
            yield chunk
        if digest.hexdigest() != file.digest:
            raise InputError(
                f"This laptop's copy of {file.name} is damaged. Remove it, and add it again."
            )

    def _folder_of(self, patient: Patient) -> Path:
        return self.folder / f"patient-{patient.id}"


def _read_record(folder: Path) -> Patient:
    record = json.loads((folder / _RECORD).read_bytes())
    version = record.get("format") if isinstance(record, dict) else None
    if isinstance(version, int) and version > Patient.format:
        raise InputError(f"The patient in {folder} was kept by a newer studio. Update this one.")
    patient = from_plain(Patient, record)
    if folder.name != f"patient-{patient.id}" or not all(item.files for item in patient.items):
        raise ValueError
    return patient


def _write(path: Path, chunks: Iterable[bytes]) -> None:
    partial = path.with_suffix(".partial")
    with open(partial, "wb", opener=open_privately) as file:
        file.writelines(chunks)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)


def _delete_all_but(folder: Path, files: Iterable[StoredFile]) -> None:
    wanted = {_RECORD, *(file.digest for file in files)}
    for path in folder.iterdir():
        if path.name not in wanted:
            path.unlink()
