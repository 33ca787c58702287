"""A copy of the whole device on a stick: a folder of numbered files, and a list of what they are.

One archive would outgrow the 4 GB that FAT allows a file, and numbers suit any file system. The
list is written last, once the files have been read back, so a copy that has one is whole.
"""

import errno
import hashlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from io import BufferedReader
from pathlib import Path
from stat import S_ISREG
from typing import BinaryIO

from speller_models.atomic import open_privately, sync_folder, write_atomically
from speller_models.schema import from_plain, known_part, to_plain
from speller_runtime.errors import InputError
from speller_runtime.storage.newer_files import content_in, damaged
from speller_runtime.storage.patient_paths import (
    MODEL_FILES,
    NAME_FILE,
    deletion_marks,
    marks_deletion_of,
)
from speller_runtime.storage.patients import Patients

SUFFIX = ".device"
# This card's identifier. If it was restored, then the former card's, and the digest of that copy.
IDENTITY_FILE = "device.id"
_FORMAT = 1
_COPY = re.compile(r"speller-(?P<serial>[0-9]{6})-(?P<device>[0-9a-f]{8})(\.device)?")
_NAME = r'(?!\.)[^\0-\x1f/\\:*?"<>|\ud800-\udfff]{1,120}(?<![. ])'
_CARRIED = re.compile(
    rf"timing\.json|{_NAME}\.(toml|txt|words|png)|voices/{_NAME}\.onnx(\.json)?"
    rf"|patients/[a-z0-9-]{{1,60}}/{_NAME}|recordings/{_NAME}"
)
_PIECE = 1 << 20  # bytes copied at a time
_MOST_FILES = 50_000
_LARGEST_LIST = 16 << 20  # bytes


@dataclass(frozen=True)
class CopiedFile:
    """One file of a copy. On the stick it is named by its index in the list."""

    path: str  # in the data folder, with forward slashes
    size: int
    sha256: str

    def __post_init__(self) -> None:
        if self.size < 0 or not _CARRIED.fullmatch(self.path):
            raise ValueError("It is no file of a data folder.")

    @property
    def is_recording(self) -> bool:
        return self.path.startswith("recordings/")


@dataclass(frozen=True)
class Contents:
    """The content of a .device file."""

    patients: tuple[str, ...]  # their names
    date: str  # of the copy, as the device's clock had it
    files: tuple[CopiedFile, ...]
    format: int = _FORMAT
    n_unreadable: int = 0  # files and folders of the card, which were left out
    from_failing_card: bool = False  # some could not be read, or a patient's were damaged
    damage: tuple[str, ...] | None = None  # each a patient's folder, a space and a sign of it
    deletions: tuple[str, ...] = ()  # the marks of the patients who had been deleted by then

    def __post_init__(self) -> None:
        paths = {file.path for file in self.files}
        if self.format != _FORMAT or not len(self.files) == len(paths) <= _MOST_FILES:
            raise ValueError("Its format is unknown, or its files are too many or repeated.")
        if not paths or not re.fullmatch("[0-9-]{10}", self.date):
            raise ValueError("It is incomplete.")

    @property
    def digest(self) -> str:
        """It tells a card's copies apart. Their numbers do not, as each stick counts its own."""
        listing = [(file.path, file.sha256) for file in self.files]
        return hashlib.sha256(json.dumps(listing).encode()).hexdigest()[:8]


class ReadError(OSError):
    """The file that is being copied cannot be read, which is no fault of where it is going."""


class CopyDiffers(ReadError):
    """A file on the stick is absent, or is not what the list says."""


def write_copy(
    data: Path, writing: Callable[[], AbstractContextManager[Path]], date: str, recordings: bool
) -> Contents:
    """Copy a data folder to a stick, and then delete the earlier copies that it makes needless.

    `writing` mounts the stick afresh each time, so that the stick itself is read back. Raises
    OSError or InputError, and then the earlier copies are as they were.
    """
    device = _own_identifier(data)
    with writing() as stick:
        names = [match[0] for match in _copies_on(stick) if match["device"] == device]
        own = {(stick / name).with_suffix("") for name in names}
        listed = {copy for copy in own if copy.with_suffix(SUFFIX).exists()}
        _delete_copies(own - listed, stick)
        serials = (int(match["serial"]) for match in _copies_on(stick))
        name = f"speller-{max(serials, default=0) % 999_999 + 1:06}-{device}"
        files, n_unreadable = _copy_files(data, stick / name, recordings)
        earlier = _own_copies(stick, device, identifiers_of(data)[1:])
    patients = Patients(data)
    damage = tuple(
        f"{folder.path.relative_to(data).as_posix()} {sign}"
        for folder in patients.folders()
        for sign in folder.signs_of_damage()
    )
    deletions = deletion_marks(data)
    vanished = {each for copy in earlier.values() for each in _vanished(copy, files, deletions)}
    damage += tuple(f"{folder} vanished" for folder in sorted(vanished))
    is_failing = bool(n_unreadable or damage)
    people = tuple(patients.names())
    contents = Contents(people, date, files, _FORMAT, n_unreadable, is_failing, damage, deletions)
    content = json.dumps(to_plain(contents), indent=1).encode()
    with writing() as stick:
        for index, file in enumerate(files):
            read_checked(stick / name, index, file)
        write_atomically(stick / f"{name}{SUFFIX}", content)
    with writing() as stick:
        if (stick / f"{name}{SUFFIX}").read_bytes() != content:
            raise OSError(f"{name}{SUFFIX} differs from its original")
        needless = list(_needless(earlier, contents, device, recordings))
        if not is_failing:  # those whose list is damaged
            needless += listed - earlier.keys()
        _delete_copies([stick / copy.name for copy in needless], stick)
    return contents


def _own_copies(stick: Path, device: str, origin: list[str]) -> dict[Path, Contents]:
    """This card's copies and the one that it was restored from, by their folders, newest first.

    No other is ever deleted, since it may hold what this card never had. `origin` is the former
    card's identifier and that copy's digest.
    """
    copies = {}
    for path in sorted(stick.glob(f"*{SUFFIX}"), reverse=True):
        if device_of(path) not in (device, *origin[:1]):
            continue
        with suppress(InputError):
            contents = read_contents(path)
            if device_of(path) == device or [device_of(path), contents.digest] == origin:
                copies[path.with_suffix("")] = contents
    return copies


def _vanished(
    earlier: Contents, files: tuple[CopiedFile, ...], deletions: tuple[str, ...]
) -> Iterator[str]:
    """The patients' folders that have gone since an earlier copy, though nobody deleted them.

    That of the patient in use is soon made anew, and then its newest model is what has gone.
    """
    since = set(deletions) - set(earlier.deletions)
    now = _newest_models(files)
    for folder, model in _newest_models(earlier.files).items():
        has_gone = folder not in now or now[folder] < model
        if has_gone and not any(marks_deletion_of(mark, folder) for mark in since):
            yield folder


def _newest_models(files: tuple[CopiedFile, ...]) -> dict[str, str]:
    """Each patient's folder, with the name of its newest model or else an empty string."""
    paths = sorted(file.path.rpartition("/") for file in files if file.path.startswith("patients/"))
    models = {folder: name for folder, _, name in paths if fnmatchcase(name, MODEL_FILES)}
    return {folder: models.get(folder, "") for folder, _, name in paths if name == NAME_FILE}


def _needless(
    earlier: dict[Path, Contents], new: Contents, device: str, recordings: bool
) -> Iterator[Path]:
    """The earlier copies that can go. One stays if it is the newest to hold something at risk."""
    held = _at_risk_in(new, new, counts_recordings=True)
    for copy, contents in earlier.items():
        # A recording that this card has copied before, and has no longer, was removed on purpose.
        counts_recordings = not (recordings and device_of(copy) == device)
        at_risk = _at_risk_in(contents, new, counts_recordings)
        if at_risk <= held:
            yield copy
        held |= at_risk


def _at_risk_in(copy: Contents, new: Contents, counts_recordings: bool) -> set[tuple[str, str]]:
    """What a copy holds that the new one may lack by accident, as pairs of a path and a state.

    On a sound card that can only be recordings. On a failing one it is every file, a patient's
    files from before each damage to their folder, and the whole card from before it failed.
    """
    if not new.from_failing_card:
        return {(file.path, "") for file in copy.files if file.is_recording and counts_recordings}
    at_risk = {(file.path, "") for file in copy.files}
    for sign in set(new.damage or ()) - set(copy.damage or ()):
        folder = sign.partition(" ")[0]
        at_risk |= {(file.path, sign) for file in copy.files if file.path.startswith(f"{folder}/")}
    if not copy.from_failing_card:
        at_risk.add(("", "sound"))
    return at_risk


def read_contents(path: Path) -> Contents:
    """Read a .device file. Raises OSError, or InputError if it is damaged or hostile."""
    try:
        if path.stat().st_size > _LARGEST_LIST:
            raise ValueError
        saved = json.loads(content_in(path.parent, path.name))
        return from_plain(Contents, known_part(Contents, saved))
    except (ValueError, OverflowError, RecursionError) as error:
        raise InputError(damaged(path)) from error


def read_checked(folder: Path, index: int, file: CopiedFile, into: Path | None = None) -> None:
    """Read one file of a copy, and write it to any new path `into`.

    Raises ReadError for a fault of the stick, and any other OSError for one of `into`.
    """
    source = folder / str(index)
    with _reading():
        is_there = not source.is_symlink() and source.is_file()
        has_its_size = is_there and source.stat().st_size == file.size
    if not has_its_size:
        raise CopyDiffers(f"{source} is absent or has another size")
    with _open(source) as opened:
        if hasattr(os, "posix_fadvise"):  # read the stick itself, not the page cache
            os.posix_fadvise(opened.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        digest = (
            _copy(opened, into)[1] if into else hashlib.file_digest(opened, "sha256").hexdigest()
        )
    if digest != file.sha256:
        raise CopyDiffers(f"{source} differs from its original")


def device_of(path: Path) -> str:
    """The identifier of the device that made a copy, or an empty string if it was renamed."""
    match = _COPY.fullmatch(path.name.lower())
    return match["device"] if match else ""


def identifiers_of(data: Path) -> list[str]:
    """The words of the card's identity file."""
    with suppress(OSError, ValueError):
        return re.findall("[0-9a-f]{8}", content_in(data, IDENTITY_FILE).decode())
    return []


def new_identifier() -> str:
    return secrets.token_hex(4)


def is_own(path: Path, data: Path) -> bool:
    """Whether a copy was made by this card, or by the one that it was restored from."""
    return device_of(path) in (*identifiers_of(data)[:2], _unsaved_identifier(data))


def _own_identifier(data: Path) -> str:
    if known := identifiers_of(data):
        return known[0]
    identifier = new_identifier()
    try:
        write_atomically(data / IDENTITY_FILE, identifier.encode())
    except OSError:  # a failing card is the one that most needs copying
        return _unsaved_identifier(data)
    return identifier


def _unsaved_identifier(data: Path) -> str:
    """The identifier of a card that cannot be written to, from when its patients last changed."""
    with suppress(OSError):
        changed = (data / "patients").stat().st_mtime_ns
        return hashlib.sha256(str(changed).encode()).hexdigest()[:8]
    return new_identifier()


@contextmanager
def _reading() -> Iterator[None]:
    """Turn any OSError in the block into a ReadError."""
    try:
        yield
    except OSError as error:
        raise ReadError(*error.args) from error


def _open(path: Path) -> BufferedReader:
    with _reading():
        return path.open("rb")


def _paths_in(data: Path, recordings: bool) -> tuple[list[str], int]:
    """The paths to copy, and the number of folders that cannot be listed."""
    unlisted = []

    def entries_of(folder: Path) -> list[Path]:
        try:
            return sorted(folder.iterdir())
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError:
            unlisted.append(folder)
            return []

    folders = [data, data / "voices", *([data / "recordings"] if recordings else [])]
    folders += entries_of(data / "patients")
    names = [path.relative_to(data).as_posix() for each in folders for path in entries_of(each)]
    carried = [name for name in names if _CARRIED.fullmatch(name) and ".unreadable-" not in name]
    return carried, len(unlisted)


def _copy_files(data: Path, folder: Path, recordings: bool) -> tuple[tuple[CopiedFile, ...], int]:
    """Copy all that can be read. Return those files, and the number that could not be."""
    files: list[CopiedFile] = []
    names, n_unreadable = _paths_in(data, recordings)
    try:
        folder.mkdir()
        for name in names:
            target = folder / str(len(files))
            try:
                with _reading():
                    if not S_ISREG((data / name).stat().st_mode):
                        continue
                with _open(data / name) as original:
                    files.append(CopiedFile(name, *_copy(original, target)))
            except ReadError as error:
                target.unlink(missing_ok=True)
                n_unreadable += error.errno != errno.ENOENT  # deleted since it was listed
        if not files:
            raise ReadError(f"Nothing in {data} can be read")
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    sync_folder(folder)
    sync_folder(folder.parent)
    return tuple(files), n_unreadable


def _copy(source: BinaryIO, target: Path) -> tuple[int, str]:
    """Copy into a new file, and sync it. Return its size and its SHA-256."""
    digest = hashlib.sha256()
    with open(target, "xb", opener=open_privately) as copy:
        while piece := _next_piece(source):
            digest.update(piece)
            copy.write(piece)
        copy.flush()
        os.fsync(copy.fileno())
        return copy.tell(), digest.hexdigest()


def _next_piece(source: BinaryIO) -> bytes:
    with _reading():
        return source.read(_PIECE)


def _copies_on(stick: Path) -> list[re.Match[str]]:
    return [match for path in stick.iterdir() if (match := _COPY.fullmatch(path.name))]


def _delete_copies(folders: Iterable[Path], stick: Path) -> None:
    """Delete these copies. The list goes first, so that no half is offered."""
    for folder in folders:
        folder.with_suffix(SUFFIX).unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
    sync_folder(stick)
