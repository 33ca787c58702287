"""Finding the recordings among given files, folders and zips.

A companion is a file that belongs to a recording and is opened with it, such as its events.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from speller_models.montage import position
from speller_runtime.errors import InputError
from speller_runtime.recordings import archives
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT, find_events
from speller_runtime.recordings.presses import PRESSES_SUFFIX, is_presses_file
from speller_runtime.recordings.trend_file import TREND_SUFFIX
from speller_runtime.text.files import open_text

_COMPANION = re.compile(
    r"(_events\.(tsv|csv|txt|json)|_conditions\.json|_presses\.jsonl|_channels\.tsv|_eeg\.json"
    r"|_triggers\.txt|(_eeg)?\.(eeg|[va]mrk|fdt))\Z",
    re.I,
)
_BCIPY = {"triggers.txt": "raw_data"}  # this companion does not share its recording's stem
BRAINVISION_HEADERS = (".vhdr", ".ahdr")  # the second is a V-Amp's
_BINARY_SUFFIXES = (".edf", ".bdf", ".gdf", ".fif", ".xdf", ".set", ".mat", ".ov", ".dat")
_IGNORED = re.compile(r"\..*|__MACOSX|derivatives|sourcedata|code|stimuli|.*eyetracker.*", re.I)
_FEWEST_ROWS = 200
_CHANNEL = re.compile(r"(?i)(eeg|exg|ch|chan|channel)\d*")


def stem_and_role(name: str) -> tuple[str, bool]:
    """The stem that the files of one recording share, and whether this one is a companion."""
    name = archives.unzipped_name(name)
    if name.casefold() in _BCIPY:
        return _BCIPY[name.casefold()], True
    if _COMPANION.search(name):
        return _COMPANION.sub("", name), True
    return Path(name).stem.removesuffix("_eeg"), False


def _role_of(path: Path) -> tuple[str, bool]:
    """`stem_and_role` for a file on disk, with the stem in lower case.

    A .dat is BCI2000's recording, unless it holds the samples of a BrainVision header.
    """
    stem, is_companion = stem_and_role(path.name)
    headers = (path.with_suffix(suffix) for suffix in BRAINVISION_HEADERS)
    is_samples = path.suffix.lower() == ".dat" and any(map(Path.exists, headers))
    return stem.casefold(), is_companion or is_samples


def without_companions(paths: Sequence[Path]) -> list[Path]:
    """The recordings to open, with each folder or zip replaced by those that it holds.

    Trends and presses are dropped, and so is a companion whose recording is among the paths.
    """
    roles = {path: _role_of(path) for path in paths}
    mains = {(path.parent, stem) for path, (stem, companion) in roles.items() if not companion}
    kept = []
    for path in paths:
        stem, is_companion = roles[path]
        opens_with_another = is_companion and (path.parent, stem) in mains
        if not (opens_with_another or path.name.endswith(TREND_SUFFIX) or is_presses_file(path)):
            kept.append(path)
    if paths and not kept:
        content = "a switch's presses" if is_presses_file(paths[0]) else "a trend"
        raise InputError(f"{paths[0]} holds {content}, and no EEG. Give a recording as well.")
    return [recording for path in kept for recording in _recordings_in(path)]


def presses_without_eeg(paths: Sequence[Path]) -> list[Path]:
    """The files of presses that have no EEG beside them, among these paths and in these folders."""
    found = []
    for path in paths:
        found += sorted(path.rglob(f"[!.]*{PRESSES_SUFFIX}")) if path.is_dir() else [path]
    return [
        path
        for path in filter(is_presses_file, found)
        if not path.with_name(f"{stem_and_role(path.name)[0]}.csv").exists()
    ]


def holds_eeg(path: Path) -> bool:
    """Whether it is anything but a file of presses, or a folder that has only those."""
    if path.is_dir() and presses_without_eeg([path]):
        return any(map(_is_recording, filter(Path.is_file, path.rglob("[!.]*"))))
    return path not in presses_without_eeg([path])


def only_recording_in(path: Path) -> Path:
    """The one recording in a file, folder or zip, unpacked if need be. Refuses several."""
    if is_presses_file(path):
        raise InputError(f"{path} holds a switch's presses, and no EEG. Give it to speller replay.")
    recordings = _recordings_in(path)
    first = recordings[0]
    if len(recordings) > 1:
        names = ", ".join(each.name for each in recordings[:10])
        raise InputError(f"{path} holds {len(recordings)} recordings: {names}. Give one of them.")
    if not archives.is_gzipped(first):
        return first
    role = _role_of(first)[0], True
    return archives.gunzipped(first, (f for f in first.parent.iterdir() if _role_of(f) == role))


def _recordings_in(path: Path) -> list[Path]:
    """The recordings in a folder or zip, which must be one person's; or else `path` itself."""
    is_zip = path.suffix.lower() == ".zip" and path.is_file()
    if not (is_zip or path.is_dir()):
        return [path]
    recordings = recordings_under(archives.unzipped(path) if is_zip else path)
    if not recordings:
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


def recordings_under(folder: Path) -> list[Path]:
    """The recordings in a folder and in those below it, whoever they are of."""
    files = sorted(each for each in folder.rglob("*") if each.is_file())
    wanted = (f for f in files if not any(map(_IGNORED.fullmatch, f.relative_to(folder).parts)))
    found = list(filter(_is_recording, wanted))
    found = [each for each in found if not _is_a_log(each)] or found
    # BciPy keeps other tables beside its EEG.
    sessions = {each.parent for each in found if each.name == "raw_data.csv"}
    return [f for f in found if f.parent not in sessions or f.stem == "raw_data"]


def _is_recording(path: Path) -> bool:
    """Whether it has a binary format's suffix, or is a long text table of numbers."""
    if _role_of(path)[1]:
        return False
    rows = (line for line in _first_lines(path) if re.search(r'\d"? *[,;\t|] *"?-?\d', line[:200]))
    has_known_suffix = _suffix_of(path) in (*_BINARY_SUFFIXES, *BRAINVISION_HEADERS)
    return has_known_suffix or len(list(rows)) > _FEWEST_ROWS


def _is_a_log(path: Path) -> bool:
    """Whether it is a table with headings but no channels, as of markers or key presses."""
    lines = _first_lines(path)[:10] or [""]
    has_headings = len(re.findall(r"(?i)[a-z]{3}[^,;\t|]*[,;\t|]", lines[0])) > 1
    words_by_line = (re.findall(r"[^\W_]+", line) for line in lines)
    n_channels = max(
        sum(bool(position(word) or _CHANNEL.fullmatch(word)) for word in words)
        for words in words_by_line
    )
    return has_headings and n_channels < 2 and not find_events(path)


def _suffix_of(path: Path) -> str:
    return Path(archives.unzipped_name(path.name)).suffix.lower()


def _first_lines(path: Path) -> list[str]:
    """The lines in about the first megabyte, or none unless it is named .csv or .txt."""
    if _suffix_of(path) not in (".csv", ".txt"):
        return []
    if archives.is_gzipped(path):
        return archives.gunzipped_start(path, 1 << 20).decode(errors="replace").splitlines()
    with open_text(path, FILE_SIZE_LIMIT) as file:
        return file.read(1 << 20).splitlines()
