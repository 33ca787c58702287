"""Which of the files that somebody gives, or that a folder or a zip holds, are recordings."""

import atexit
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.trend_file import TREND_SUFFIX
from speller_runtime.text.files import open_text

_COMPANION = re.compile(
    r"(_events\.(tsv|csv|txt|json)|_conditions\.json|_channels\.tsv|_eeg\.json|_triggers\.txt"
    r"|(_eeg)?\.(eeg|vmrk|fdt))\Z",
    re.I,
)
_BCIPY = {"triggers.txt": "raw_data"}  # its companion has a name of its own
_BINARY = (".edf", ".bdf", ".gdf", ".fif", ".vhdr", ".xdf", ".set", ".mat", ".ov", ".dat")
_SET_ASIDE = re.compile(r"\..*|__MACOSX|derivatives|sourcedata|code|stimuli|.*eyetracker.*", re.I)
_FEWEST_ROWS = 200
_MOST_FILES = 10_000


def stem_and_role(name: str) -> tuple[str, bool]:
    """What the files of one recording share, and whether this one is only a companion."""
    if name.casefold() in _BCIPY:
        return _BCIPY[name.casefold()], True
    if _COMPANION.search(name):
        return _COMPANION.sub("", name), True
    return Path(name).stem.removesuffix("_eeg"), False


def without_companions(paths: Sequence[Path]) -> list[Path]:
    """Folders and zips give their recordings. A file that belongs to another is opened with it."""
    roles = {path: stem_and_role(path.name) for path in paths}
    mains = {(path.parent, stem.casefold()) for path, (stem, aside) in roles.items() if not aside}
    kept = [
        path
        for path in paths
        if not (roles[path][1] and (path.parent, roles[path][0].casefold()) in mains)
        and not path.name.endswith(TREND_SUFFIX)
    ]
    if paths and not kept:
        raise InputError(f"{paths[0]} holds a trend, and no EEG. Give a recording as well.")
    return [recording for path in kept for recording in _recordings_in(path)]


def only_recording_in(path: Path) -> Path:
    first, *others = recordings = _recordings_in(path)
    if others:
        names = ", ".join(each.name for each in recordings[:10])
        raise InputError(f"{path} holds {len(recordings)} recordings: {names}. Give one of them.")
    return first


def _recordings_in(path: Path) -> list[Path]:
    is_zip = path.suffix.lower() == ".zip" and path.is_file()
    if not (is_zip or path.is_dir()):
        return [path]
    folder = _unpacked(path) if is_zip else path
    files = sorted(each for each in folder.rglob("*") if each.is_file())
    wanted = (f for f in files if not any(map(_SET_ASIDE.fullmatch, f.relative_to(folder).parts)))
    found = list(filter(_is_recording, wanted))
    # BciPy keeps other tables beside its EEG.
    sessions = {each.parent for each in found if each.name == "raw_data.csv"}
    if not (recordings := [f for f in found if f.parent not in sessions or f.stem == "raw_data"]):
        raise InputError(
            f"{path} holds no recording. Give the folder or the file that has the EEG."
        )
    people = sorted(
        {match[0] for each in recordings if (match := re.match(r"sub-[^_]+", each.name))}
    )
    if len(people) > 1:
        raise InputError(
            f"{path} holds {len(people)} people's recordings. Give one person's folder, such as "
            f"{people[0]}."
        )
    return recordings


def _is_recording(path: Path) -> bool:
    """A text file is one if it is a long table of numbers."""
    if stem_and_role(path.name)[1] or path.suffix.lower() not in (*_BINARY, ".csv", ".txt"):
        return False
    if path.suffix.lower() in _BINARY:
        return True
    with open_text(path, FILE_SIZE_LIMIT) as file:
        lines = file.read(1 << 20).splitlines()
    return (
        sum(bool(re.search(r'\d"? *[,;\t|] *"?-?\d', line[:200])) for line in lines) > _FEWEST_ROWS
    )


def _unpacked(path: Path) -> Path:
    """Until the program ends. Its folder has the zip's name, so that messages make sense."""
    scratch = tempfile.mkdtemp(prefix="speller-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            room = min(FILE_SIZE_LIMIT, shutil.disk_usage(scratch).free)
            if size > room or len(archive.infolist()) > _MOST_FILES:
                raise InputError(f"{path} is too large. Unpack it, and give one person's folder.")
            archive.extractall(folder := Path(scratch, path.name))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise InputError(
            f"{path} cannot be unpacked here ({error}). Unpack it, and give its folder."
        ) from error
    return folder
