"""Which of the files that somebody gives, or that a folder or a zip holds, are recordings."""

import atexit
import gzip
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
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
    return Path(_unzipped_name(name)).stem.removesuffix("_eeg"), False


def _unzipped_name(name: str) -> str:
    return re.sub(r"(?i)(?<=.)\.gz\Z|(?<=\.xdf)z\Z", "", name)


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
    return _decompressed(first) if first.is_file() and _is_gzipped(first) else first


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
    name = _unzipped_name(path.name)
    suffix = Path(name).suffix.lower()
    if stem_and_role(name)[1] or suffix not in (*_BINARY, ".csv", ".txt"):
        return False
    if suffix in _BINARY or name != path.name:
        return True
    with open_text(path, FILE_SIZE_LIMIT) as file:
        lines = file.read(1 << 20).splitlines()
    return (
        sum(bool(re.search(r'\d"? *[,;\t|] *"?-?\d', line[:200])) for line in lines) > _FEWEST_ROWS
    )


def _is_gzipped(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(3) == b"\x1f\x8b\x08"
    return False


def _scratch_folder() -> tuple[Path, int]:
    """It lasts until the program ends. Also returns the bytes that may be put into it."""
    scratch = tempfile.mkdtemp(prefix="speller-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return Path(scratch), min(FILE_SIZE_LIMIT, shutil.disk_usage(scratch).free)


def _decompressed(path: Path) -> Path:
    """A copy, with copies of its companions beside it."""
    (scratch, room), stem = _scratch_folder(), stem_and_role(path.name)[0].casefold()
    try:
        with (
            gzip.open(path) as packed,
            (copy := scratch / _unzipped_name(path.name)).open("wb") as file,
        ):
            while piece := packed.read(1 << 20):
                if file.tell() + len(piece) > room:
                    raise OSError("it is too large")
                file.write(piece)
        for other in path.parent.iterdir():
            if stem_and_role(other.name.casefold()) == (stem, True) and other != path:
                shutil.copyfile(other, scratch / other.name)
    except (zlib.error, EOFError, OSError) as error:
        raise InputError(
            f"{path} cannot be unpacked here ({error}). Unpack it, or else copy it again."
        ) from error
    return copy


def _unpacked(path: Path) -> Path:
    """Its folder has the zip's name, so that messages make sense."""
    scratch, room = _scratch_folder()
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if size > room or len(archive.infolist()) > _MOST_FILES:
                raise InputError(f"{path} is too large. Unpack it, and give one person's folder.")
            archive.extractall(folder := scratch / path.name)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise InputError(
            f"{path} cannot be unpacked here ({error}). Unpack it, and give its folder."
        ) from error
    return folder
