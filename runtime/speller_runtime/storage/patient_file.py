"""A patient's folder as one file, for a stick: a zip of its files, and of format.txt."""

import io
import zipfile
import zlib
from pathlib import Path

from speller_models.wording import Text
from speller_runtime.caregiving.patient import PackedPatient
from speller_runtime.errors import InputError
from speller_runtime.storage.patients import NAME_FILE, PatientFolder, is_patients_file

SUFFIX = ".patient"
_FORMAT_FILE = "format.txt"
_FORMAT = b"SPELLER-PATIENT 1\n"
_LARGEST = 128 << 20  # bytes, once unpacked


def pack(folder: PatientFolder) -> bytes:
    """The content of a .patient file for this folder."""
    files = {
        _FORMAT_FILE: _FORMAT,
        **folder.files(),
        NAME_FILE: folder.name.encode(errors="replace"),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return content.getvalue()


def read_packed(path: Path) -> PackedPatient:
    """Read a .patient file. Raises InputError if it is damaged.

    Only names that a patient's folder can hold are taken, so no entry can be written outside it.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            too_large = sum(entry.file_size for entry in archive.infolist()) > _LARGEST
            if too_large or archive.read(_FORMAT_FILE) != _FORMAT:
                raise ValueError
            files = {
                name: archive.read(name) for name in archive.namelist() if is_patients_file(name)
            }
        return PackedPatient(
            " ".join(files[NAME_FILE][:1000].decode(errors="replace").split()), files
        )
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, RuntimeError) as error:
        raise InputError(
            Text(
                "{file} is damaged, or from a newer speller. Copy the patient to the stick again.",
                file=path.name,
            )
        ) from error
