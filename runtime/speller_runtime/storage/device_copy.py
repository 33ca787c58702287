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
from io import BufferedReader
from pathlib import Path
from stat import S_ISREG
from typing import BinaryIO

from speller_models.atomic import open_privately, sync_folder, write_atomically
from speller_models.schema import from_plain, known_part, to_plain
from speller_runtime.errors import InputError
from speller_runtime.storage.copies_to_keep import needless_copies, vanished_folders
from speller_runtime.storage.copy_contents import CARRIED, FORMAT, Contents, CopiedFile
from speller_runtime.storage.newer_files import content_in, damaged
from speller_runtime.storage.patient_paths import deletion_marks
from speller_runtime.storage.patients import Patients

SUFFIX = ".device"
# This card's identifier. If it was restored, then the former card's, and the digest of that copy.
IDENTITY_FILE = "device.id"
_COPY = re.compile(r"speller-(?P<serial>[0-9]{6})-(?P<device>[0-9a-f]{8})(\.device)?")
_PIECE = 1 << 20  # bytes copied at a time
_LARGEST_LIST = 16 << 20  # bytes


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
    vanished = {
        each for copy in earlier.values() for each in vanished_folders(copy, files, deletions)
    }
    damage += tuple(f"{folder} vanished" for folder in sorted(vanished))
    is_failing = bool(n_unreadable or damage)
    people = tuple(patients.names())
    contents = Contents(people, date, files, FORMAT, n_unreadable, is_failing, damage, deletions)
    content = json.dumps(to_plain(contents), indent=1).encode()
    with writing() as stick:
        for index, file in enumerate(files):
            read_checked(stick / name, index, file)
        write_atomically(stick / f"{name}{SUFFIX}", content)
    with writing() as stick:
        if (stick / f"{name}{SUFFIX}").read_bytes() != content:
            raise OSError(f"{name}{SUFFIX} differs from its original")
        made_here = [copy for copy in earlier if device_of(copy) == device]
        needless = list(needless_copies(earlier, contents, made_here, recordings))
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
    carried = [name for name in names if CARRIED.fullmatch(name) and ".unreadable-" not in name]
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
