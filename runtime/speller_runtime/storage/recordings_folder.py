"""The recordings folder: naming, copying and deleting recordings, within its size limit."""

import json
import os
import re
import shutil
import stat
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from speller_bridge import StreamInfo
from speller_models.atomic import sync_folder
from speller_models.decoding.adaptation.state import AdaptationState
from speller_models.decoding.stopping import Stopping
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.recordings.plain_reader import conditions_path, events_path
from speller_runtime.recordings.presses import (
    PRESSES_SUFFIX,
    PressesHeading,
    person_of,
    presses_path,
)
from speller_runtime.recordings.recorder import Recorder
from speller_runtime.recordings.recording import Conditions, CustomFacts
from speller_runtime.storage.comparing import is_copy
from speller_runtime.storage.patient_paths import slug
from speller_runtime.text.names import name_key

_RESERVE = 50 << 20  # bytes left free, so that the message can always be saved
# The serial number in a file's name. Earlier releases put a person or a date in its place. Neither
# holds a ~, and both sort before it.
_SERIAL = re.compile(r"[a-z]+-~([0-9]{6,18})-")


class RecordingsFolder:
    """The device's recordings on disk.

    Their order comes from a serial number in each name, because the clock may jump either way.
    """

    def __init__(self, data: Path, limit_mb: int, practice: bool = False) -> None:
        """With `practice`, nothing is deleted to make room."""
        self._practice = practice
        self._data = data
        self._limit = limit_mb << 20
        self.folder = data / "recordings"
        self._newest: Path | None = None
        # The last serial number given and the highest on disk are kept apart, because different
        # threads write them.
        self._last_given = self._highest_seen = 0
        self.recordings()

    def start(
        self,
        kind: str,
        info: StreamInfo,
        person: str,
        delay: float | None,
        stopping: Stopping,
        paradigms: Sequence[Paradigm] = (),
        following: AdaptationState | None = None,
    ) -> Recorder:
        """Start a new recording. It does not wait for the disk, so the frame loop may call it.

        `delay` is the display's, in seconds. `following` is the decoder's initial adaptation state.
        """
        now = datetime.now().astimezone()
        conditions = Conditions(
            rate=info.rate,
            person=person,
            source=info.name,
            started=now.isoformat(timespec="seconds"),
            display_delay=delay,
            stopping=stopping,
            custom=CustomFacts.among(paradigms),
            following=following,
        )
        return Recorder(self._new_path(kind, person, now, ".csv"), info, conditions)

    def start_presses(self, person: str, eeg: Path | None) -> tuple[Path, PressesHeading]:
        """The name and the heading for a file of presses, which may go with an EEG file."""
        now = datetime.now().astimezone()
        path = presses_path(eeg) if eeg else self._new_path("spelling", person, now, PRESSES_SUFFIX)
        return path, PressesHeading(person, now.isoformat(timespec="seconds"))

    def recordings(self) -> list[Path]:
        """Each recording's EEG file, or its presses if it has no EEG.

        They come oldest first, and those without a serial number lead.
        """
        files = self._files()
        self._highest_seen = max([self._highest_seen, *map(serial_of, files)])
        eeg = [path for path in files if path.suffix == ".csv"]
        presses = {path for path in files if path.name.endswith(PRESSES_SUFFIX)}
        return sorted(
            (*eeg, *(presses - set(map(presses_path, eeg)))),
            key=lambda path: (serial_of(path), files[path].st_mtime, path.name),
        )

    def of(self, names: Collection[str]) -> list[Path]:
        """The recordings of somebody who has had these names. In practice, none."""
        wanted = set(map(name_key, names))
        theirs = []
        for path in self.recordings():
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                if name_key(_person_in(path)) in wanted:
                    theirs.append(path)
        return [] if self._practice else theirs

    def spare_bytes(self) -> int:
        """How much more may be recorded, within both the limit and the disk's free space."""
        return self._spare_beside(self._used_bytes())

    def make_room(self, n_bytes: int = 0) -> bool:
        """Delete the oldest recordings of free spelling as needed. False if that is not enough."""
        used = self._used_bytes()
        for path in () if self._practice else self.recordings():
            if not path.name.startswith("spelling-") or path == self._newest:
                continue
            if self._spare_beside(used) > n_bytes:
                break
            files = _files_of([path])
            used -= _size_of(files)
            with suppress(OSError):  # the next one may do
                self.delete([path])
            used += _size_of(files)  # whatever could not be deleted
        return self.spare_bytes() > n_bytes

    def copy_to(self, folder: Path) -> list[Path]:
        """Copy and sync every recording. Returns the originals: `verify` before deleting them."""
        recordings = self.recordings()
        folder.mkdir(exist_ok=True)
        for original in _files_of(recordings):
            with suppress(OSError):  # a copy that is absent or unreadable is made anew
                if is_copy(folder / original.name, original):
                    continue
            _copy(original, folder / original.name)
        sync_folder(folder)
        sync_folder(folder.parent)
        return recordings

    def verify(self, recordings: Sequence[Path], folder: Path) -> None:
        """Raises OSError unless `folder` holds every byte of these recordings."""
        for original in _files_of(recordings):
            copy = folder / original.name
            if not is_copy(copy, original):
                raise OSError(f"{copy} differs from its original")

    def delete(self, recordings: Sequence[Path]) -> None:
        for file in _files_of(recordings):
            file.unlink(missing_ok=True)

    def _new_path(self, kind: str, person: str, now: datetime, ending: str) -> Path:
        self._last_given = serial = max(self._last_given, self._highest_seen) + 1
        # Numbers and times can both repeat on a stick; the random part keeps names apart.
        parts = (kind, f"~{serial:06}", slug(person), f"{now:%Y%m%d-%H%M%S}", os.urandom(3).hex())
        self._newest = self.folder / f"{'-'.join(filter(None, parts))}{ending}"
        return self._newest

    def _used_bytes(self) -> int:
        return sum(status.st_size for status in self._files().values())

    def _spare_beside(self, used: int) -> int:
        existing = next(
            path for path in (self._data, *self._data.absolute().parents) if path.exists()
        )
        return min(self._limit - used, shutil.disk_usage(existing).free - _RESERVE)

    def _files(self) -> dict[Path, os.stat_result]:
        try:
            return {path: status for path in self.folder.iterdir() if (status := _status(path))}
        except OSError:
            return {}


def _person_in(path: Path) -> str:
    if path.name.endswith(PRESSES_SUFFIX):
        return person_of(path)
    person: str = json.loads(conditions_path(path).read_bytes())["person"]
    return person


def serial_of(path: Path) -> int:
    """The serial number in a recording's name, or 0 if it has none."""
    match = _SERIAL.match(path.name)
    return int(match[1]) if match else 0


def _status(path: Path) -> os.stat_result | None:
    """The file's status, or None for anything but a regular file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def _size_of(files: Sequence[Path]) -> int:
    return sum(status.st_size for status in map(_status, files) if status)


def _files_of(recordings: Sequence[Path]) -> list[Path]:
    """Each recording's EEG file, and its events, conditions and presses where they exist.

    The EEG file is listed even if it is missing, so that a fault in it is never passed over.
    """
    files = []
    for path in recordings:
        files += [
            path,
            *filter(_status, (events_path(path), conditions_path(path), presses_path(path))),
        ]
    return files


def _copy(original: Path, copy: Path) -> None:
    """Copy under a temporary name, and rename only once the copy is whole and synced."""
    partial = copy.with_name(".recording.partial")
    try:
        shutil.copyfile(original, partial)
        with partial.open("ab") as file:
            os.fsync(file.fileno())
        partial.replace(copy)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        raise
