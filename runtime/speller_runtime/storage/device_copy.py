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
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from io import BufferedReader
from pathlib import Path
from stat import S_ISREG
from typing import BinaryIO

from speller_models.atomic import open_privately, sync_folder, write_atomically
from speller_models.schema import from_plain, known_part, to_plain
from speller_runtime.errors import InputError
from speller_runtime.storage.newer_files import content_in, damaged
from speller_runtime.storage.patients import Patients

SUFFIX = ".device"
IDENTITY_FILE = "device.id"  # this card's identifier, and then that of any it was restored from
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

    def __post_init__(self) -> None:
        paths = {file.path for file in self.files}
        if self.format != _FORMAT or not len(self.files) == len(paths) <= _MOST_FILES:
            raise ValueError("Its format is unknown, or its files are too many or repeated.")
        if not paths or not re.fullmatch("[0-9-]{10}", self.date):
            raise ValueError("It is incomplete.")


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
        _delete_copies(stick, [device], lambda copy: not copy.with_suffix(SUFFIX).exists())
        serials = (int(match["serial"]) for match in _copies_on(stick))
        name = f"speller-{max(serials, default=0) % 999_999 + 1:06}-{device}"
        files, n_unreadable = _copy_files(data, stick / name, recordings)
    patients = Patients(data)
    damage = tuple(
        f"{folder.path.relative_to(data).as_posix()} {sign}"
        for folder in patients.folders()
        for sign in folder.signs_of_damage()
    )
    is_failing = bool(n_unreadable or damage)
    names = tuple(patients.names())
    contents = Contents(names, date, files, _FORMAT, n_unreadable, is_failing, damage)
    content = json.dumps(to_plain(contents), indent=1).encode()
    with writing() as stick:
        for index, file in enumerate(files):
            read_checked(stick / name, index, file)
        write_atomically(stick / f"{name}{SUFFIX}", content)
    with writing() as stick:
        if (stick / f"{name}{SUFFIX}").read_bytes() != content:
            raise OSError(f"{name}{SUFFIX} differs from its original")
        if is_failing:
            _delete_needless_from_failing_card(stick / name, contents)
        else:
            _delete_replaced(stick / name, contents, identifiers_of(data)[1:], recordings)
    return contents


def _delete_replaced(
    new: Path, contents: Contents, former_cards: list[str], recordings: bool
) -> None:
    """Delete the earlier copies of this card, and of the one that it was restored from.

    Those of a former card that was failing stay, since one may hold what this card never got.
    So does a former card's with recordings that this one lacks, and any with recordings unless
    the `recordings` were copied.
    """
    failing = set()
    kept = {new}
    paths = {file.path for file in contents.files}
    for copy, earlier in _others_beside(new):
        if earlier.from_failing_card:
            failing.add(device_of(copy))
        has_more = any(file.is_recording and file.path not in paths for file in earlier.files)
        if has_more and not (recordings and device_of(copy) == device_of(new)):
            kept.add(copy)
    devices = {device_of(new), *(set(former_cards) - failing)}
    _delete_copies(new.parent, devices, lambda copy: copy not in kept)


def _delete_needless_from_failing_card(new: Path, contents: Contents) -> None:
    """Delete those of a failing card's earlier copies that add nothing to the later ones.

    One adds something if it is the newest to hold some file, or the newest to hold a patient's file
    from before some damage to their folder. Those from before the card began to fail all stay.
    """
    damage = set(contents.damage or ())

    def versions_in(copy: Contents) -> set[tuple[str, str]]:
        """Each file's path with an empty string, and with each damage that it comes before."""
        later = damage - set(copy.damage or ())
        return {
            (file.path, sign)
            for file in copy.files
            for sign in ("", *later)
            if not sign or file.path.startswith(f"{sign.partition(' ')[0]}/")
        }

    held = versions_in(contents)
    needless = set()
    for copy, earlier in _others_beside(new):
        if device_of(copy) == device_of(new) and earlier.damage is not None:
            versions = versions_in(earlier)
            if earlier.from_failing_card and versions <= held:
                needless.add(copy)
            held |= versions
    _delete_copies(new.parent, [device_of(new)], lambda copy: copy in needless)


def _others_beside(new: Path) -> Iterator[tuple[Path, Contents]]:
    """The folder and the list of each other copy whose list can be understood, newest first."""
    for path in sorted(new.parent.glob(f"*{SUFFIX}"), reverse=True):
        if path.with_suffix("") != new:
            with suppress(InputError):
                yield path.with_suffix(""), read_contents(path)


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
    """This card's identifier, followed by that of any card that it was restored from."""
    with suppress(OSError, ValueError):
        return re.findall("[0-9a-f]{8}", content_in(data, IDENTITY_FILE).decode())
    return []


def new_identifier() -> str:
    return secrets.token_hex(4)


def is_own(path: Path, data: Path) -> bool:
    """Whether a copy was made by this card, or by the one that it was restored from."""
    return device_of(path) in (*identifiers_of(data), _unsaved_identifier(data))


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


def _delete_copies(
    stick: Path, devices: Collection[str], should_go: Callable[[Path], bool]
) -> None:
    """Delete some of these devices' copies. The list goes first, so that no half is offered."""
    own = {(stick / each[0]).with_suffix("") for each in _copies_on(stick) if each[2] in devices}
    for copy in filter(should_go, own):
        copy.with_suffix(SUFFIX).unlink(missing_ok=True)
        shutil.rmtree(copy, ignore_errors=True)
    sync_folder(stick)
