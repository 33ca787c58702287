"""Receiving files from the browser, and picking out of a folder or a stick those that matter."""

import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from speller_runtime.errors import InputError
from speller_runtime.recordings import archives
from speller_runtime.recordings.folders import BRAINVISION_HEADERS, recordings_under, stem_and_role
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.presses import PRESSES_SUFFIX
from speller_runtime.recordings.trend_file import TREND_SUFFIX
from speller_runtime.storage import patient_file
from speller_tools.studio.content import Content
from speller_tools.studio.spool import CHUNK_BYTES, StoredFile, chunks_of

Listing = Sequence[tuple[str, int]]  # each file's name, after any folders, and its size
Read = Callable[[int], bytes]  # the files' bytes, one file after the other

_MARKS = re.compile(r'[\\:*?"<>|]')  # that neither Windows nor a stick allows in a name
# Matches a name that could act as a path, is hidden, or is one that Windows treats specially.
_INVALID_NAME = re.compile(
    r"[\x00-\x1f\ud800-\udfff]|^\.|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I
)
_NOT_EEG_BUT_WANTED = (".speller", patient_file.SUFFIX, TREND_SUFFIX, PRESSES_SUFFIX)


class Refusal(NamedTuple):
    """Why something was not added."""

    message: str
    # It may well be a recording, which a program could still explain when it asks for training.
    is_unreadable: bool = False


@dataclass
class Upload:
    """What one upload brought."""

    # By the folder that they came in, which ends in a slash. Files chosen singly are under "".
    files: dict[str, list[StoredFile]] = field(default_factory=dict)
    refusals: list[Refusal] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)  # the other files of those folders


def receive(listing: Listing, read: Read, content: Content) -> Upload:
    """Take in an upload. Raises InputError if it is cut short, or the disk has no room for it."""
    upload = Upload()
    with content.scratch.folder() as scratch:
        # Each file is there twice for a moment: as it arrives, and in the spool.
        if 2 * sum(size for _, size in listing) > shutil.disk_usage(scratch).free:
            raise InputError("That is too large for this laptop's disk. Add a part of it.")
        folders: dict[Path, str] = {}
        for number, (name, size) in enumerate(listing):
            chunks = _chunks(name, size, read)
            top, in_folder, _ = name.partition("/")
            if fault := _fault_of(name, size):
                for _ in chunks:
                    pass
                if in_folder and not size:
                    upload.passed_over.append(name)
                else:
                    upload.refusals.append(Refusal(fault))
            elif in_folder:
                _write(scratch / "in" / name, chunks)
                folders[scratch / "in" / top] = top
            elif name.lower().endswith(".zip"):
                _write(path := scratch / str(number) / name, chunks)
                _add_zip(path, upload, content)
            else:
                _write(path := scratch / str(number), chunks)
                upload.files.setdefault("", []).append(content.add(name, chunks_of(path)))
        for folder, name in folders.items():
            _add_folder(folder, name, upload, content)
    return upload


def receive_into(folder: Path, listing: Listing, read: Read) -> list[Path]:
    """Take in a few files under their own names. Raises InputError unless all can be.

    A file may be named after a phrase, so a forbidden mark becomes an underscore. Dropping it would
    give the recording of "Yes?" to the phrase "Yes".
    """
    paths = []
    for given, size in listing:
        name = _MARKS.sub("_", given)
        if fault := _fault_of(name, size):
            raise InputError(fault)
        if folder / name in paths:
            raise InputError(f"{given} has nearly the name of another of these files. Rename it.")
        _write(folder / name, _chunks(given, size, read))
        paths.append(folder / name)
    return paths


def _fault_of(name: str, size: int) -> str:
    if mark := _MARKS.search(name):
        return f"{name!r} cannot be used as a file's name, as it has “{mark[0]}”. Rename the file."
    parts = name.split("/")
    if any(_INVALID_NAME.search(part) or not 0 < len(part.encode()) < 240 for part in parts):
        return f"{name!r} cannot be used as a file's name. Rename the file."
    if size <= 0:
        return f"{name} is empty. Copy it again, or leave it out."
    return f"{name} is too large for the speller. Split it." if size > FILE_SIZE_LIMIT else ""


def _chunks(name: str, size: int, read: Read) -> Iterator[bytes]:
    while size > 0 and (piece := read(min(size, CHUNK_BYTES))):
        size -= len(piece)
        yield piece
    if size:
        raise InputError(f"{name} did not arrive whole. Add it again.")


def _write(path: Path, chunks: Iterator[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines(chunks)


def _add_zip(path: Path, upload: Upload, content: Content) -> None:
    try:
        folder = archives.unzipped(path)
    except InputError as error:
        upload.refusals.append(Refusal(str(error).replace(str(path), path.name)))
    else:
        _add_folder(folder, path.name, upload, content)


def _add_folder(folder: Path, name: str, upload: Upload, content: Content) -> None:
    """Add a folder's recordings with their companions, and its models, trends and presses."""
    paths = [path for path in sorted(folder.rglob("[!.]*")) if path.is_file()]
    recordings = set(recordings_under(folder))
    # The device's own files count however short they are, so that a fault in one is reported.
    recordings |= {path for path in paths if _is_from_the_device(path)}
    homes = {path.parent for path in recordings}
    wanted = [
        path
        for path in paths
        if path in recordings
        or path.name.lower().endswith(_NOT_EEG_BUT_WANTED)
        or (path.parent in homes and _is_companion(path))
    ]
    if not wanted:
        refusal = f"{name} holds no recording. Add the folder or the file that has the EEG."
        upload.refusals.append(Refusal(refusal))
        return
    for path in wanted:
        within = "/".join((name, *path.relative_to(folder).parent.parts, ""))
        upload.files.setdefault(within, []).append(content.add(path.name, chunks_of(path)))
    upload.passed_over += [path.name for path in paths if path not in wanted]


def _is_from_the_device(path: Path) -> bool:
    return path.suffix == ".csv" and path.with_name(f"{path.stem}_conditions.json").exists()


def _is_companion(path: Path) -> bool:
    has_header = any(path.with_suffix(suffix).exists() for suffix in BRAINVISION_HEADERS)
    holds_samples = path.suffix.lower() == ".dat" and has_header
    return stem_and_role(path.name)[1] or holds_samples
