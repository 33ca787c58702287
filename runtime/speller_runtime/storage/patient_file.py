"""A patient's folder as one file, for a stick: a zip of its files, and of format.txt."""

import io
import json
import re
import zipfile
from pathlib import Path, PureWindowsPath

from speller_models.schema import from_plain
from speller_models.wording import Text
from speller_runtime.caregiving.patient import PackedPatient
from speller_runtime.errors import InputError
from speller_runtime.recordings.zips import ZIP_ERRORS, open_zip, read_entry
from speller_runtime.settings.preferences import Preferences, is_portable_words
from speller_runtime.settings.sections import Settings
from speller_runtime.storage.newer_files import UNREADABLE, read_json
from speller_runtime.storage.patient_folder import PREFERENCES_FILE, PatientFolder, is_patients_file
from speller_runtime.storage.patient_paths import NAME_FILE
from speller_runtime.storage.phrase_files import PHRASES_FILE

SUFFIX = ".patient"
_FORMAT_FILE = "format.txt"
# Version 2 holds the phrases and their recordings, which an older speller would drop in silence.
_FORMAT = b"SPELLER-PATIENT 2\n"
_ANY_FORMAT = re.compile(rb"SPELLER-PATIENT [1-9][0-9]{,5}\n")
_LARGEST = 128 << 20  # bytes, once unpacked
_MOST_FILES = 400  # most of them recordings of phrases


def pack(folder: PatientFolder) -> bytes:
    """The content of a .patient file for this folder."""
    files = {
        _FORMAT_FILE: _FORMAT,
        **{name: each for name, each in folder.files().items() if _is_portable(name)},
        PHRASES_FILE: folder.phrase_files().content(),
        NAME_FILE: folder.name.encode(errors="replace"),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return content.getvalue()


def read_packed(path: Path) -> PackedPatient:
    """Read a .patient file. Raises InputError if it is damaged, or reaches for another's files.

    Only names that a patient's folder can hold are taken, so no entry can be written outside it.
    """
    try:
        with open_zip(path, _MOST_FILES, _LARGEST) as archive:
            if not _ANY_FORMAT.fullmatch(read_entry(archive, _FORMAT_FILE)):
                raise ValueError
            names = filter(_is_portable, archive.namelist())
            files = {name: read_entry(archive, name) for name in names}
        name = " ".join(files[NAME_FILE][:1000].decode(errors="replace").split())
    except (*ZIP_ERRORS, KeyError) as error:
        raise InputError(
            Text(
                "{file} is damaged, or from a newer speller. Copy the patient to the stick again.",
                file=path.name,
            )
        ) from error
    if PREFERENCES_FILE in files:
        files[PREFERENCES_FILE] = _without_local_words(files[PREFERENCES_FILE], path)
    return PackedPatient(name, files)


def _is_portable(name: str) -> bool:
    """The mailbox stays behind, or a second device would send what is waiting once more."""
    return is_patients_file(name) and not name.startswith("mailbox.")


def _without_local_words(content: bytes, path: Path) -> bytes:
    """A preferences file, with the built-in words in place of a list that is named by its path.

    On this device that path would lead to another file, which may be somebody else's writing.
    """
    try:
        parsed = read_json(Preferences, content)
    except UNREADABLE:
        return content  # the patient's folder will pass over it too
    preferences = parsed.record
    if is_portable_words(preferences.words):
        return content
    name = PureWindowsPath(preferences.words).name.lower()  # either kind of slash
    if is_patients_file(name) and preferences.words != PHRASES_FILE:  # that is the data folder's
        raise InputError(
            Text(
                "{file} asks for another patient's files. Copy the patient to the stick again.",
                file=path.name,
            )
        )
    language = from_plain(Settings, preferences.sections).language
    return json.dumps(parsed.merged_with(preferences.with_words(language.code))).encode()
