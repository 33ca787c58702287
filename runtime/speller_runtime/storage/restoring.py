"""Making a new card into the device that was copied to a stick.

The copy is first unpacked beside the card's own files. One rename then commits to it, and the next
start moves it into place. So a power cut leaves either the new card as it was, or all of the copy.
"""

import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from speller_models.atomic import make_private_folder, sync_folder, write_atomically
from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.storage import device_copy
from speller_runtime.storage.data_folder import LAST_CHECK_FILE, OUTSIDE_FILE
from speller_runtime.storage.newer_files import damaged
from speller_runtime.storage.patient_folder import PatientFolder
from speller_runtime.storage.patients import Patients

IN_USE = Text(
    "It is a copy of another speller, which can only go onto a new card. This one has patients."
)
_NO_ROOM = Text("The card is too small for this copy. Use a larger one.")
_UNWRITABLE = Text("The card cannot be written to. Use another one.")
_UNPACKING = ".unpacking"
_COMMITTED = ".restored"
_RESERVE = 200 << 20  # bytes left free, for a calibration and the messages


def is_blank(data: Path) -> bool:
    """Whether the data folder holds no patient's model, words, phrases or recordings."""
    patients = Patients(data)
    has_recordings = any(data.glob("recordings/*"))
    return not (
        has_recordings or patients.any_has_a_model() or any(map(_has_words, patients.folders()))
    )


def unpack(path: Path, data: Path) -> bool:
    """Unpack and check the copy whose .device file is at `path`. Nothing of the card's changes.

    Recordings are left out if they are damaged or there is no room, and then the result is False.
    Raises InputError, or OSError for a fault of the stick.
    """
    contents = device_copy.read_contents(path)
    if not is_blank(data):
        raise InputError(IN_USE)
    folder = data / _UNPACKING
    shutil.rmtree(folder, ignore_errors=True)
    room = shutil.disk_usage(data).free - _RESERVE
    takes_all = sum(file.size for file in contents.files) <= room
    taken = {i: file for i, file in enumerate(contents.files) if takes_all or not file.is_recording}
    if sum(file.size for file in taken.values()) > room:
        raise InputError(_NO_ROOM)
    try:
        make_private_folder(folder / "patients")
        for index, file in taken.items():
            make_private_folder((folder / file.path).parent)
            try:
                device_copy.read_checked(path.with_suffix(""), index, file, folder / file.path)
            except device_copy.ReadError:
                if not (file.is_recording and path.exists()):  # the stick may have been pulled
                    raise
                (folder / file.path).unlink(missing_ok=True)
                takes_all = False
        for patient in Patients(folder).folders():
            _end_call_night_and_sending(patient)
        (folder / LAST_CHECK_FILE).unlink(missing_ok=True)  # it tells of the other device
        identity = device_copy.new_identifier(), device_copy.device_of(path), contents.digest
        write_atomically(folder / device_copy.IDENTITY_FILE, " ".join(identity).encode())
        for parent in {(folder / file.path).parent for file in taken.values()}:
            sync_folder(parent)
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, device_copy.CopyDiffers) and path.exists():
            raise InputError(damaged(path)) from error
        if isinstance(error, device_copy.ReadError):
            raise
        raise InputError(_UNWRITABLE) from error
    return takes_all


def commit(data: Path) -> None:
    """Decide that the next start puts the unpacked copy in place."""
    try:
        (data / _UNPACKING).replace(data / _COMMITTED)
    except OSError as error:
        raise InputError(_UNWRITABLE) from error
    sync_folder(data)


def is_committed(data: Path) -> bool:
    with suppress(OSError):
        return (data / _COMMITTED).is_dir()
    return False


def finish(data: Path) -> None:
    """Put any committed copy in place. Call it at the start, before anything is read.

    It can be cut short and repeated. What a faulty card prevents is tried again at the next start.
    """
    shutil.rmtree(data / _UNPACKING, ignore_errors=True)
    if not is_committed(data):
        return
    copy = data / _COMMITTED
    with suppress(OSError):
        # The patients go first, so while they are still here nothing has been moved.
        if (copy / "patients").exists() and not is_blank(data):
            copy.replace(data / _UNPACKING)  # somebody has used the card since, and keeps it
            return
        if (copy / "patients").exists():  # the new card's contacts are not these patients'
            for name in (OUTSIDE_FILE, f"{OUTSIDE_FILE}.txt"):
                (data / name).unlink(missing_ok=True)
        for entry in sorted(copy.iterdir(), key=lambda entry: entry.name != "patients"):
            if (data / entry.name).is_dir():
                shutil.rmtree(data / entry.name)
            entry.replace(data / entry.name)
            sync_folder(data)
        copy.rmdir()
        sync_folder(data)


def _has_words(folder: PatientFolder) -> bool:
    patient = folder.load()
    state = patient.editor_state
    texts = state.message.draft.text, state.message.entries, state.notebook.notes, state.own_phrases
    return any(texts) or bool(patient.mailbox.mail) or folder.phrase_files().hold_anything


def _end_call_night_and_sending(folder: PatientFolder) -> None:
    """End a call and a night, and hold back the waiting messages, which the old card may have sent.

    Those stay in the mailbox, from where the patient can send them, with the time of writing.
    """
    patient = folder.load()
    state = patient.editor_state
    ended = replace(state, call=None, pacing=replace(state.pacing, night=None))
    if ended != state:
        folder.save_editor_state(ended)
    mailbox = patient.mailbox
    for mail in mailbox.in_state("waiting"):
        mailbox = mailbox.marking(mail.id, "failed")
    if mailbox != patient.mailbox:
        folder.save_mailbox(mailbox)
