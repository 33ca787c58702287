"""A copy of the whole device on a stick: a folder of numbered files, and a list of what they are.

One archive would outgrow the 4 GB that FAT allows a file, and numbers suit any file system. The
list is written last, once the files have been read back, so a copy that has one is whole.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from speller_models.atomic import open_privately, sync_folder, write_atomically
from speller_models.schema import from_plain, known_part, to_plain
from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.storage.newer_files import content_in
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

    def __post_init__(self) -> None:
        paths = {file.path for file in self.files}
        if self.format != _FORMAT or not len(self.files) == len(paths) <= _MOST_FILES:
            raise ValueError("Its format is unknown, or its files are too many or repeated.")
        if "settings.toml" not in paths or not re.fullmatch("[0-9-]{10}", self.date):
            raise ValueError("It is incomplete.")


def write_copy(
    data: Path, writing: Callable[[], AbstractContextManager[Path]], date: str, recordings: bool
) -> None:
    """Copy a data folder to a stick, and then delete this device's earlier copies there.

    `writing` mounts the stick afresh each time, so that the stick itself is read back. Raises
    OSError or InputError, and then the earlier copies are as they were.
    """
    device = _own_identifier(data)
    with writing() as stick:
        _delete_copies(stick, device, lambda copy: not copy.with_suffix(SUFFIX).exists())
        serials = (int(match["serial"]) for match in _copies_on(stick))
        name = f"speller-{max(serials, default=0) % 999_999 + 1:06}-{device}"
        files = _copy_files(data, stick / name, recordings)
    names = tuple(Patients(data).names())
    content = json.dumps(to_plain(Contents(names, date, files)), indent=1).encode()
    with writing() as stick:
        for index, file in enumerate(files):
            read_checked(stick / name, index, file)
        write_atomically(stick / f"{name}{SUFFIX}", content)
    with writing() as stick:
        if (stick / f"{name}{SUFFIX}").read_bytes() != content:
            raise OSError(f"{name}{SUFFIX} differs from its original")
        _delete_copies(stick, device, lambda copy: copy.name != name)


def read_contents(path: Path) -> Contents:
    """Read a .device file. Raises OSError, or InputError if it is damaged or hostile."""
    try:
        if path.stat().st_size > _LARGEST_LIST:
            raise ValueError
        saved = json.loads(content_in(path.parent, path.name))
        return from_plain(Contents, known_part(Contents, saved))
    except (ValueError, OverflowError, RecursionError) as error:
        raise damaged(path) from error


def damaged(path: Path) -> InputError:
    return InputError(
        Text("{file} is damaged, or from a newer speller. Copy it again.", file=path.name)
    )


class CopyDiffers(OSError):
    """A file on the stick is absent, or is not what the list says."""


def read_checked(folder: Path, index: int, file: CopiedFile, into: Path | None = None) -> None:
    """Read one file of a copy, and write it to any new path `into`. Raises OSError."""
    source = folder / str(index)
    if source.is_symlink() or not source.is_file() or source.stat().st_size != file.size:
        raise CopyDiffers(f"{source} is absent or has another size")
    with source.open("rb") as opened:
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


def _own_identifier(data: Path) -> str:
    if known := identifiers_of(data):
        return known[0]
    identifier = new_identifier()
    with suppress(OSError):  # a failing card is the one that most needs copying
        write_atomically(data / IDENTITY_FILE, identifier.encode())
    return identifier


def _paths_in(data: Path, recordings: bool) -> Iterator[str]:
    """The files to copy. A folder that cannot be listed raises OSError, and is not passed over."""
    folders = [data, data / "voices", *([data / "recordings"] if recordings else [])]
    if (data / "patients").exists():
        folders += sorted((data / "patients").iterdir())
    for folder in filter(Path.is_dir, folders):
        for path in sorted(folder.iterdir()):
            name = path.relative_to(data).as_posix()
            if _CARRIED.fullmatch(name) and path.is_file() and ".unreadable-" not in name:
                yield name


def _copy_files(data: Path, folder: Path, recordings: bool) -> tuple[CopiedFile, ...]:
    files: list[CopiedFile] = []
    try:
        folder.mkdir()
        for name in _paths_in(data, recordings):
            try:
                original = (data / name).open("rb")
            except FileNotFoundError:  # deleted since it was listed
                continue
            with original:
                files.append(CopiedFile(name, *_copy(original, folder / str(len(files)))))
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    sync_folder(folder)
    sync_folder(folder.parent)
    return tuple(files)


def _copy(source: BinaryIO, target: Path) -> tuple[int, str]:
    """Copy into a new file, and sync it. Return its size and its SHA-256."""
    digest = hashlib.sha256()
    with open(target, "xb", opener=open_privately) as copy:
        while piece := source.read(_PIECE):
            digest.update(piece)
            copy.write(piece)
        copy.flush()
        os.fsync(copy.fileno())
        return copy.tell(), digest.hexdigest()


def _copies_on(stick: Path) -> list[re.Match[str]]:
    return [match for path in stick.iterdir() if (match := _COPY.fullmatch(path.name))]


def _delete_copies(stick: Path, device: str, should_go: Callable[[Path], bool]) -> None:
    """Delete some of one device's copies. The list goes first, so that no half is offered."""
    own = {(stick / each[0]).with_suffix("") for each in _copies_on(stick) if each[2] == device}
    for copy in filter(should_go, own):
        copy.with_suffix(SUFFIX).unlink(missing_ok=True)
        shutil.rmtree(copy, ignore_errors=True)
    sync_folder(stick)
