"""Which of the files that somebody gives, or that a folder or a zip holds, are recordings."""

import re
from collections.abc import Sequence
from pathlib import Path

from speller_models.montage import position
from speller_runtime.errors import InputError
from speller_runtime.recordings import archives
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT, find_events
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
_CHANNEL = re.compile(r"(?i)(eeg|exg|ch|chan|channel)\d*")


def stem_and_role(name: str) -> tuple[str, bool]:
    """What the files of one recording share, and whether this one is only a companion."""
    name = archives.unzipped_name(name)
    if name.casefold() in _BCIPY:
        return _BCIPY[name.casefold()], True
    if _COMPANION.search(name):
        return _COMPANION.sub("", name), True
    return Path(name).stem.removesuffix("_eeg"), False


def _role_of(path: Path) -> tuple[str, bool]:
    """A .dat is BCI2000's recording, unless it holds the samples of a BrainVision header."""
    stem, is_companion = stem_and_role(path.name)
    is_samples = path.suffix.lower() == ".dat" and path.with_suffix(".vhdr").exists()
    return stem.casefold(), is_companion or is_samples


def without_companions(paths: Sequence[Path]) -> list[Path]:
    """Folders and zips give their recordings. A file that belongs to another is opened with it."""
    roles = {path: _role_of(path) for path in paths}
    mains = {(path.parent, stem) for path, (stem, aside) in roles.items() if not aside}
    kept = [
        path
        for path in paths
        if not (roles[path][1] and (path.parent, roles[path][0]) in mains)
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
    if not archives.is_gzipped(first):
        return first
    role = _role_of(first)[0], True
    return archives.gunzipped(first, (f for f in first.parent.iterdir() if _role_of(f) == role))


def _recordings_in(path: Path) -> list[Path]:
    is_zip = path.suffix.lower() == ".zip" and path.is_file()
    if not (is_zip or path.is_dir()):
        return [path]
    folder = archives.unzipped(path) if is_zip else path
    files = sorted(each for each in folder.rglob("*") if each.is_file())
    wanted = (f for f in files if not any(map(_SET_ASIDE.fullmatch, f.relative_to(folder).parts)))
    found = list(filter(_is_recording, wanted))
    found = [each for each in found if not _is_a_log(each)] or found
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
    if _role_of(path)[1]:
        return False
    rows = (line for line in _lines_of(path) if re.search(r'\d"? *[,;\t|] *"?-?\d', line[:200]))
    return _suffix_of(path) in _BINARY or len(list(rows)) > _FEWEST_ROWS


def _is_a_log(path: Path) -> bool:
    """A table with headings, but none of a channel, as of markers or of key presses."""
    first, *_ = lines = _lines_of(path)[:10] or [""]
    has_headings = len(re.findall(r"(?i)[a-z]{3}[^,;\t|]*[,;\t|]", first)) > 1
    words = (re.findall(r"[^\W_]+", line) for line in lines)
    n_channels = max(sum(bool(position(w) or _CHANNEL.fullmatch(w)) for w in e) for e in words)
    return has_headings and n_channels < 2 and not find_events(path)


def _suffix_of(path: Path) -> str:
    return Path(archives.unzipped_name(path.name)).suffix.lower()


def _lines_of(path: Path) -> list[str]:
    """The first ones, if its name says that it is text."""
    if _suffix_of(path) not in (".csv", ".txt"):
        return []
    if archives.is_gzipped(path):
        return archives.gunzipped_start(path, 1 << 20).decode(errors="replace").splitlines()
    with open_text(path, FILE_SIZE_LIMIT) as file:
        return file.read(1 << 20).splitlines()
