"""The files that were dropped in. Each recording has a folder of its own.

Recordings of one name thus neither replace nor borrow each other's files. None is renamed, because
a BrainVision header holds the names of its companions.
"""

import hashlib
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from speller_runtime.errors import InputError
from speller_runtime.recordings.folders import stem_and_role
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_tools.exporting import folded
from speller_tools.formats import MAIN_FILES

Listing = Sequence[tuple[str, int]]  # each file's name and size
Read = Callable[[int], bytes]  # the files' bytes, one file after the other

# Matches a name that could act as a path, is hidden, or is one that Windows treats specially.
_INVALID_NAME = re.compile(
    r'[\x00-\x1f\ud800-\udfff/\\:*?"<>|]|^\.|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I
)
_EVENTS = re.compile(r"_events\.(tsv|csv|txt)\Z", re.I)
_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class UploadedFile:
    """One uploaded file: its name in the browser, its SHA-256, and where it is stored."""

    name: str
    digest: bytes
    path: Path

    @property
    def folder(self) -> str:
        """The dropped folder that this came in, if any. Such a folder is opened as a whole."""
        return self.name.partition("/")[0] if "/" in self.name else ""

    @property
    def is_companion(self) -> bool:
        return not self.folder and stem_and_role(self.name)[1]

    @property
    def stem(self) -> str:
        return f"{self.folder}/" if self.folder else stem_and_role(self.name)[0]

    @property
    def role(self) -> str:
        """The file's key in its recording. Tables of events share one, whatever their suffix."""
        return folded(_EVENTS.sub("_events", self.name))


_FileGroup = dict[str, UploadedFile]  # by role


class Uploads:
    """The uploaded files, grouped into recordings.

    `add` and `clear` are for one thread at a time.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._folder.mkdir()
        self._recordings: list[_FileGroup] = []

    def names(self) -> list[str]:
        """The files and dropped folders, as the page lists them."""
        return [
            label + name
            for label, recording in self._labelled()
            for name in sorted(
                {file.stem if file.folder else file.name for file in recording.values()}
            )
        ]

    def recordings(self) -> list[Path]:
        """The paths to open, including any lone companion, so that training reports it."""
        paths = (
            _group_folder(file) / file.folder if file.folder else file.path
            for _, recording in self._labelled()
            for file in _main_files(recording) or recording.values()
        )
        return list(dict.fromkeys(paths))

    def without_folders(self, text: str) -> str:
        """Replace the stored files' paths in a message by the names that the page lists."""
        for label, recording in self._labelled():
            text = text.replace(
                str(_group_folder(next(iter(recording.values()))) / "x")[:-1], label
            )
        return text

    @contextmanager
    def received(self, listing: Listing, read: Read) -> Iterator[list[UploadedFile]]:
        """Receive files into a temporary folder. Those not added are deleted afterwards."""
        free_bytes = shutil.disk_usage(self._folder).free
        for name, size in listing:
            _check(name, size, free_bytes)
            free_bytes -= size
        with TemporaryDirectory(dir=self._folder.parent) as folder:
            yield [
                _receive(name, size, read, Path(folder, str(number)))
                for number, (name, size) in enumerate(listing)
            ]

    def add(self, files: Sequence[UploadedFile]) -> bool:
        """Move files into their recordings' folders, all or none. False if none was new."""
        recordings = [dict(each) for each in self._recordings]
        moves: list[tuple[Path, Path]] = []
        for group in _grouped(files):
            index = _index_for(group, recordings)
            if index == len(recordings):
                recordings.append({})
            for role, file in group.items():
                if role not in recordings[index]:
                    path = self._folder / str(index) / file.name
                    recordings[index][role] = replace(file, path=path)
                    moves.append((file.path, path))
        try:
            for source, path in moves:
                path.parent.mkdir(parents=True, exist_ok=True)
                source.rename(path)
        except OSError:
            for _, path in moves:
                path.unlink(missing_ok=True)
            raise
        self._recordings = recordings
        return bool(moves)

    def clear(self) -> None:
        self._recordings = []
        for folder in self._folder.iterdir():
            shutil.rmtree(folder)

    def _labelled(self) -> Iterator[tuple[str, _FileGroup]]:
        """Each recording with its label, by name. The second of a name is labelled "(2) "."""
        stems: list[str] = []
        for recording in sorted(self._recordings, key=_stem_of):
            stems.append(_stem_of(recording))
            count = stems.count(stems[-1])
            yield f"({count}) " if count > 1 else "", recording


def _group_folder(file: UploadedFile) -> Path:
    return file.path.parents[file.name.count("/")]


def _check(name: str, size: int, free_bytes: int) -> None:
    parts = name.split("/")
    if any(_INVALID_NAME.search(part) or not 0 < len(part.encode()) < 240 for part in parts):
        raise InputError(f"{name!r} cannot be used as a file's name. Rename the file.")
    if size <= 0:
        raise InputError(f"{name} is empty. Copy it again, or leave it out.")
    if size > min(FILE_SIZE_LIMIT, free_bytes):
        raise InputError(f"{name} is too large for the speller or for this disk. Split it.")


def _receive(name: str, size: int, read: Read, path: Path) -> UploadedFile:
    digest = hashlib.sha256()
    with path.open("wb") as file:
        while size and (piece := read(min(size, _CHUNK_BYTES))):
            file.write(piece)
            digest.update(piece)
            size -= len(piece)
    if size:
        raise InputError(f"{name} did not arrive whole. Add it again.")
    return UploadedFile(name, digest.digest(), path)


def _grouped(files: Sequence[UploadedFile]) -> list[_FileGroup]:
    """Group files into recordings by their stems.

    Companions of another stem join the one recording that lacks them, as after a renaming.
    """
    groups: dict[str, _FileGroup] = {}
    for file in files:
        first = groups.setdefault(file.stem, {}).setdefault(file.role, file)
        if first.digest != file.digest:
            raise InputError(
                f"Two different files would be {first.name}. Add them separately, each with the "
                "files that belong with it."
            )
    for stem in [stem for stem, group in groups.items() if not _main_files(group)]:
        lacking = [group for group in groups.values() if _lacks(group, groups[stem])]
        owners = [each for each in lacking if _mentions(each, stem)] or lacking
        if len(owners) == 1:
            owners[0] |= groups.pop(stem)
    # Companions last, so that they find a recording whose name differs from theirs in case.
    return sorted(groups.values(), key=lambda group: not _main_files(group))


def _lacks(recording: _FileGroup, parts: _FileGroup) -> bool:
    """Whether `parts` could be the recording's samples or markers, from before it was renamed."""
    own, wanted = ({Path(role).suffix for role in each} for each in (recording, parts))
    return not own & wanted and all(MAIN_FILES.get(suffix) in own for suffix in wanted)


def _mentions(recording: _FileGroup, stem: str) -> bool:
    """Whether its main file names a file of that stem, as a BrainVision header does."""
    with _main_files(recording)[0].path.open("rb") as file:
        return f"={stem}.".encode() in file.read(_CHUNK_BYTES)


def _index_for(group: _FileGroup, recordings: Sequence[_FileGroup]) -> int:
    """The index of the recording that these files belong to, or the next one if they are new."""
    same_stem = [n for n, each in enumerate(recordings) if _stem_of(each) == _stem_of(group)]
    fitting = [n for n in same_stem if _are_compatible(group, recordings[n])]
    holding = [n for n in fitting if group.keys() <= recordings[n].keys()]
    if holding and (_main_files(group) or holding == fitting):
        return holding[0]
    name = next(iter(group.values())).name
    if len(fitting) > 1:
        raise InputError(
            f"{name} could belong to more than one recording here. Add all the files of its "
            "recording together."
        )
    if same_stem and not fitting and not _main_files(group):
        raise InputError(
            f"Another {name} is here already. To keep both, add all the files of the new "
            "recording together. To replace it, press Remove all first."
        )
    return fitting[0] if fitting else len(recordings)


def _are_compatible(new: _FileGroup, old: _FileGroup) -> bool:
    """Whether two groups could be one recording: no file differs, and no main files clash."""
    if any(new[role].digest != old[role].digest for role in new.keys() & old.keys()):
        return False
    new_roles, old_roles = ({file.role for file in _main_files(each)} for each in (new, old))
    return not new_roles or not old_roles or bool(new_roles & old_roles)


def _main_files(recording: _FileGroup) -> list[UploadedFile]:
    return [file for file in recording.values() if not file.is_companion]


def _stem_of(recording: _FileGroup) -> str:
    return folded(next(iter(recording.values())).stem)
