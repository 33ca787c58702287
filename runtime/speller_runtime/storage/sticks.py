"""What an inserted USB stick offers, and writing to it.

The device mounts a stick only while it is being used, so that it can be pulled out at any other
time. Looking into its folder mounts it, so that is done once for each insertion.
"""

import os
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from speller_models import ModelError, load_model, voice_file
from speller_models.language.language_file import load_language
from speller_models.wording import Text, or_else
from speller_runtime.caregiving.stick_offers import (
    DeviceOffer,
    FaceOffer,
    LanguageOffer,
    ModelOffer,
    Offer,
    OutsideOffer,
    PatientOffer,
    PhrasesOffer,
    PreparedOffer,
    RecordingsOffer,
    UnusableOffer,
    VoiceOffer,
)
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import Phrases, is_built_in
from speller_runtime.storage import device_copy, patient_file, restoring
from speller_runtime.storage.data_folder import OUTSIDE_FILE
from speller_runtime.storage.newer_files import damaged
from speller_runtime.storage.patient_paths import id_of
from speller_runtime.storage.patients import Patients
from speller_runtime.storage.photographs import names_a_face, read_face
from speller_runtime.storage.phrase_copy import read_from_stick
from speller_runtime.storage.prepared_folders import owner_id_of, owner_name_of
from speller_runtime.storage.sound_files import is_sound, possible_recordings
from speller_runtime.text.console import log_fault
from speller_runtime.text.languages import ENGLISH, Language
from speller_runtime.text.names import composed

_Version = tuple[Path, int, int]  # a file's path, size and modification time
# Our udev rule lists here the sticks in Apple formats, which cannot be mounted.
_APPLE_STICKS = Path("/dev/speller-apple")
_APPLE_FORMAT = Text("This stick is in a format that only a Mac reads. Erase it there as ExFAT.")
_UNREADABLE = Text("The stick cannot be read. Take it out and put it in again.")
_PHRASES = "phrases.txt", "phrases.txt.txt"
_OUTSIDE = OUTSIDE_FILE, f"{OUTSIDE_FILE}.txt"
_SUFFIXES = ".speller", ".words", patient_file.SUFFIX, voice_file.SUFFIX, device_copy.SUFFIX
_LONGEST_UNMOUNT_SECONDS = 20.0
_MOST_NAMED = 3


class Sticks:
    """The USB sticks that are mounted under one folder. Its methods wait for them."""

    def __init__(self, root: Path, patients: Patients) -> None:
        self._root = root
        self._patients = patients
        self._seen: set[_Version] = set()
        self._seen_folders: set[Path] = set()  # those prepared for a patient
        self._listings: dict[tuple[Path, int | None], list[_Version]] = {}
        self._had_apple = False

    def writable(self) -> Path | None:
        """The folder of a writable stick, or None if there is no stick.

        Raises InputError for one that cannot take files.
        """
        folders = self._folders()
        for folder in folders:
            if os.access(f"{folder}/.", os.W_OK):
                return folder
        # The bare folder that a removed stick leaves behind is no stick.
        if any(map(_mounts_on, folders)):
            raise InputError(Text("The stick cannot be written to. Unlock it, or try another."))
        if _APPLE_STICKS.exists():
            raise InputError(_APPLE_FORMAT)
        return None

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Yield a writable stick's folder, and then wait until the stick may be pulled out."""
        stick = self.writable()
        if stick is None:
            raise InputError(Text("There is no USB stick. Put one in, and try again."))
        try:
            yield stick
        finally:
            _await_unmount(stick)

    def new_offers(
        self,
        patient: str,
        phrases: Phrases,
        language: Language = ENGLISH,
        has: Callable[[Offer], bool] = lambda offer: False,
        owner_ids: Collection[str] = (),
    ) -> Iterator[Offer]:
        """Yield an offer for each file that has appeared on a stick since the last call.

        Each file is offered once an insertion, unless the device `has` it already. The files in a
        folder that was prepared for a patient appear only while that patient is in use, who has
        one of `owner_ids`.
        """
        had_apple = self._had_apple
        self._had_apple = _APPLE_STICKS.exists()
        if self._had_apple and not had_apple:
            yield UnusableOffer(_APPLE_FORMAT)
        known = self._listings
        self._listings = {}
        for folder in self._folders():
            mount = next(iter(_mounts_on(folder)), None)
            key = folder, mount
            try:
                self._listings[key] = known[key] if mount and key in known else _files_in(folder)
            except OSError:
                if _mounts_on(folder):  # still mounted, so the error is not from pulling it out
                    self._listings[key] = []
                    yield UnusableOffer(_UNREADABLE)
        listed = {file for files in self._listings.values() for file in files}
        present = {file for file in listed if owner_id_of(file[0].parent) in ("", *owner_ids)}
        by_owner: dict[str, list[_Version]] = {}
        for file in present - self._seen:
            by_owner.setdefault(owner_id_of(file[0].parent), []).append(file)
        self._seen = present
        served = set(owner_ids)
        for owner_id, fresh in sorted(by_owner.items()):
            for offer in self._offers_among(fresh, patient, phrases, language, has):
                if isinstance(offer, ModelOffer):  # installing it changes to its patient
                    served.add(id_of(composed(offer.model.person)))
                yield PreparedOffer(owner_id, offer) if owner_id else offer
        yield from self._notice_of_others(listed, served)

    def _notice_of_others(self, files: set[_Version], served: set[str]) -> Iterator[Offer]:
        """Say whom the prepared folders are for, if none is for a patient with an ID in `served`.

        Otherwise a name that is spelt in two ways would look like an empty stick.
        """
        folders = {path.parent for path, _, _ in files if owner_id_of(path.parent)}
        are_new = bool(folders - self._seen_folders)
        self._seen_folders = folders
        if are_new and served.isdisjoint(map(owner_id_of, folders)):
            yield UnusableOffer(
                Text(
                    "The stick has files for {names}. To use them, change or rename the patient.",
                    names=", ".join(sorted(map(owner_name_of, folders))[:_MOST_NAMED]),
                )
            )

    def _offers_among(
        self,
        fresh: list[_Version],
        patient: str,
        phrases: Phrases,
        language: Language,
        has: Callable[[Offer], bool],
    ) -> Iterator[Offer]:
        """The sound files come last, in one offer, since they may be named after new phrases."""
        # A patient is offered first, because installing them may change the language.
        fresh = sorted(fresh, key=lambda file: (file[0].suffix != patient_file.SUFFIX, file))
        # Before all come the copies of whole devices, newest first, since they replace everything.
        devices = [file for file in fresh[::-1] if file[0].suffix == device_copy.SUFFIX]
        fresh = list(dict.fromkeys(devices + fresh))
        for path in (path for path, _, _ in fresh if not is_sound(path)):
            try:
                offer = self._offer_of(path, patient, phrases, language)
                if offer and not has(offer):
                    yield offer
            except (InputError, ModelError) as error:
                yield UnusableOffer(_in_brief(str(error), path))
            except OSError:
                yield UnusableOffer(_UNREADABLE)
            except Exception as error:  # whatever one file does, the others must be offered
                log_fault(error)
                yield UnusableOffer(damaged(path))
        try:
            sounds = possible_recordings({path: size for path, size, _ in fresh if is_sound(path)})
            if new := tuple(file for file in sounds if not has(RecordingsOffer((file,)))):
                yield RecordingsOffer(new)
        except OSError:
            yield UnusableOffer(_UNREADABLE)

    def _offer_of(
        self, path: Path, patient: str, phrases: Phrases, language: Language
    ) -> Offer | None:
        name = path.name.lower()
        if name in _OUTSIDE:
            from speller_runtime.storage.outside_file import read_outside

            return OutsideOffer(read_outside(path))
        if name.endswith(".txt"):
            offered, owner_id, is_untouched_copy = read_from_stick(path, language)
            # Another language's template, which was copied out before the language was changed.
            stale = is_built_in(offered) and is_built_in(phrases)
            is_new = not (offered == phrases or stale or is_untouched_copy)
            return PhrasesOffer(offered, owner_id) if is_new else None
        if name.endswith(patient_file.SUFFIX):
            return PatientOffer(patient_file.read_packed(path))
        if name.endswith(device_copy.SUFFIX):
            return self._device_offer(path)
        if name.endswith(voice_file.SUFFIX):
            return VoiceOffer(voice_file.read_voice(path))
        if name.endswith(".words"):
            return LanguageOffer(load_language(path))
        if names_a_face(name):
            return FaceOffer(read_face(path))
        model = load_model(path)
        owners = map(self._patients.folder, {model.person or patient, patient})
        return None if any(owner.has(model) for owner in owners) else ModelOffer(model)

    def _device_offer(self, path: Path) -> Offer | None:
        """A copy is for a new card. A device in use passes over its own, and refuses any other."""
        data = self._patients.data
        if self._patients.is_practice:
            return None
        if restoring.is_blank(data):
            contents = device_copy.read_contents(path)
            return DeviceOffer(path, contents.patients, contents.date, contents.from_failing_card)
        return None if device_copy.is_own(path, data) else UnusableOffer(restoring.IN_USE)

    def _folders(self) -> list[Path]:
        try:
            return sorted(path for path in self._root.iterdir() if path.is_dir())
        except OSError:
            return []


def _in_brief(fault: str, path: Path) -> Text:
    """A file's fault in words for the screen, without the file's full path."""
    brief = fault if isinstance(fault, Text) else fault.replace(str(path), path.name)
    return or_else(brief, damaged(path))


def _files_in(folder: Path) -> list[_Version]:
    """The files that may be offered: the stick's own, and those of its prepared folders."""
    entries = list(folder.iterdir())
    prepared = [path for path in entries if owner_id_of(path) and path.is_dir()]
    files = []
    for path in chain(entries, *(each.iterdir() for each in prepared)):
        name = path.name.lower()
        wanted = name.endswith(_SUFFIXES) or names_a_face(name) or name in (*_PHRASES, *_OUTSIDE)
        is_hidden = name.startswith(".")  # macOS adds ._ files
        if (wanted or is_sound(path)) and not is_hidden and path.is_file():
            files.append((path, path.stat().st_size, path.stat().st_mtime_ns))
    return files


def _await_unmount(stick: Path) -> None:
    """Wait until only the automount is left. A mounted stick is a second mount on top of it."""
    deadline = time.perf_counter() + _LONGEST_UNMOUNT_SECONDS
    while len(_mounts_on(stick)) > 1:
        if time.perf_counter() > deadline:
            raise InputError(
                Text("The stick is still busy. Leave it in for a minute, and try again.")
            )
        time.sleep(0.2)


def _mounts_on(folder: Path) -> list[int]:
    """The IDs of the mounts on this folder, bottom first.

    os.path.ismount would not do: from Python 3.13 on, it mounts the stick.
    """
    with suppress(OSError):
        mounts = (line.split() for line in Path("/proc/self/mountinfo").read_bytes().splitlines())
        return [int(mount[0]) for mount in mounts if mount[4] == bytes(folder)]
    return []
