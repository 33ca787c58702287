"""Readers for other software's recordings, chosen by the file's content.

This module loads without the `[tools]` extra: each reader is imported only when it is needed.
"""

import importlib
import re
from pathlib import Path

from speller_runtime.errors import EXPLAINED, InputError
from speller_runtime.recordings.folders import BRAINVISION_HEADERS, stem_and_role
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT, conditions_path
from speller_runtime.recordings.recording import Recording
from speller_runtime.recordings.refusals import NotARecording
from speller_runtime.recordings.table import column_key
from speller_runtime.text.files import open_text
from speller_tools.formats.channel_kinds import is_device_channel
from speller_tools.formats.electrode_names import spare_inputs
from speller_tools.formats.other_files import refuse_other_file
from speller_tools.formats.table_columns import is_header

# What a file starts with, its format, and the module and function that read it.
_BINARY_SIGNATURES = (
    (rb"BCI2000V=|HeaderLen=", "BCI2000", "bci2000.read"),
    (rb"MATLAB \d", "MATLAB", "matlab.read"),
    (rb"\xffBIOSEMI", "BDF", "edf.read"),
    (rb"GDF \d", "GDF", "through_mne.read_gdf"),
    (rb"\0\0\0d\0\0\0\x1f", "FIF", "through_mne.read_fif"),
    (rb"(\xef\xbb\xbf)?Brain ?Vision.*Header", "BrainVision", "brainvision.read"),
    (rb"XDF:", "XDF", "xdf.read"),
    (rb"\x1aE\xdf\xa3.{4}OpenViBE", "OpenViBE", "openvibe_stream.read"),
    # EDF's version and date fields are often malformed, so it is recognised by its four numbers:
    # the header's size, the number of records, their duration and the number of signals.
    (
        rb".{184}[\0 ]*\d{3,}[\0 ]+[^\n]{36,44}[-\d\0 ]{8}[\d.,\0 ]{8}[\d\0 ]{4}\Z",
        "EDF",
        "edf.read",
    ),
)
_TEXT_SIGNATURES = (
    (r"\A\"?%OpenBCI|\Atitle:|\Adaq_type", "EEG text", "tables.read"),
    (r"(?m)^[\d.]+, *[^,\n]*/eeg,", "Muse", "muse_messages.read"),
    (r"(?m)^\S+ nontarget \d+\.\d+$", "BciPy", "sidecars.refuse_bcipy_triggers"),
)
_NUMBER = r'"?[-+]?[\d.,]+(e[-+]?\d+)?"?'
# Three numbers that begin a row; or a whole row of two, or of any number with spaces between.
_ROW_OF_NUMBERS = re.compile(
    rf'(?im)^ *(({_NUMBER} ?[\t,;|] *){{2}}"?[-+]?\d'
    rf"|{_NUMBER}( ?[\t,;|] *{_NUMBER}[\t,;|]?|( +({_NUMBER}|nan))+) *$)"
)
_MAKERS_PREFIXES = ("pol_", "eeg_")
_HEADBOX_INPUT = re.compile(r"\$|osat|pr$|(x|exg|pg|ac|c|)\d+($|_)")
_FEWEST_ROWS = 20
# The suffix of the file to open, by the suffix of a file that holds only part of a recording.
MAIN_FILES = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".amrk": ".ahdr", ".fdt": ".set"}


def read_foreign(path: Path, hints: Hints) -> Recording | None:
    """Read another program's recording, or return None if the file may be in the plain format."""
    path = _main_file_of(path)
    name, reader = _format_of(path, is_named=bool(hints.names))
    if reader is None:
        return None
    module, function = reader.split(".")
    read = getattr(importlib.import_module(f"{__name__}.{module}"), function)
    try:
        recording: Recording = read(path, hints)
    except (*EXPLAINED, MemoryError, ModuleNotFoundError):
        raise
    except Exception as error:  # on a malformed file the libraries raise errors of every kind
        raise InputError(
            f"{path} looks like a {name} file, but cannot be read ({error}). If it was cut short, "
            "copy it again. If its own program opens it, export it from there as EDF or CSV."
        ) from error
    return recording


def _main_file_of(path: Path) -> Path:
    """The header or the set that this file's samples or markers belong to; or else the file."""
    suffix = MAIN_FILES.get(path.suffix.lower())
    if not path.is_file() or not (suffix or path.suffix.lower() == ".dat"):
        return path
    suffixes = (suffix,) if suffix == ".set" else (suffix or ".vhdr", *BRAINVISION_HEADERS)
    beside = {each.name.casefold(): each for each in path.parent.iterdir()}
    for name in (f"{path.stem}{each}".casefold() for each in suffixes):
        if name in beside:
            return beside[name]
    if suffix and _format_of(path)[1] is None:
        raise InputError(f"{path} is part of a recording. Put {path.stem}{suffix} beside it.")
    return path


def _format_of(path: Path, is_named: bool = False) -> tuple[str, str | None]:
    """The format's name, and its reader as `module.function`, or None if no reader applies.

    `is_named` says that the user has named its channels.
    """
    with open_text(path, FILE_SIZE_LIMIT) as file:
        text = file.read(65_536)
    with path.open("rb") as binary:
        head = binary.read(512)
    known = [
        (name, reader)
        for start, name, reader in _BINARY_SIGNATURES
        if re.match(start, head[:256], re.DOTALL)
    ]
    known += [(name, reader) for mark, name, reader in _TEXT_SIGNATURES if re.search(mark, text)]
    if known:
        return known[0]
    refuse_other_file(path)
    if head.startswith(b"PK\3\4"):
        raise NotARecording(f"{path} is an archive, not a recording. Unpack it.", "an archive")
    rows = (
        [column_key(c.strip('" ')) for c in re.split(r"[\t,;|]", line)]
        for line in text.splitlines()
    )
    keys = next(filter(is_header, rows), None)
    if not keys:
        if "_events." in path.name.lower() and stem_and_role(path.name)[1]:
            raise InputError(f"{path} is a table of events. Give the recording that it belongs to.")
        # Any rows above the numbers are a header that is not known, so the user has to give one.
        n_rows = len(_ROW_OF_NUMBERS.findall(text))
        if n_rows >= (1 if is_named else _FEWEST_ROWS) or _ROW_OF_NUMBERS.match(text.lstrip()):
            return "CSV", "headerless.read"
        if "\0" in text.strip("\0") and path.suffix.lower() not in MAIN_FILES:
            raise NotARecording(
                f"{path} is not a recording in any format that the speller knows. If it holds "
                "EEG, export that from its own program as EDF+.",
                "an unknown file",
            )
        return "CSV", None
    if conditions_path(path).exists():
        return "CSV", None
    if not _may_be_plain(path, keys):
        return "CSV", "tables.read"
    has_odd_names = any(map(_HEADBOX_INPUT.match, spare_inputs(keys)))
    return "CSV", "plain_with_spares.read" if has_odd_names else None


def _may_be_plain(path: Path, keys: list[str]) -> bool:
    """Whether a table with these headings has a time column, and nothing of a machine's own."""
    channels = [key for key in keys if key != "time"]
    if "time" not in keys or any(map(is_device_channel, channels)):
        return False
    if any(name.startswith(_MAKERS_PREFIXES) for name in spare_inputs(channels)):
        return False
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 4096))
        last_row = file.read().strip(b"\0\r\n\t ,;|").rpartition(b"\n")[2]
    delimiter = next((each for each in (b"\t", b";", b"|") if each in last_row), b",")
    return b'"' in last_row or last_row.count(delimiter) < len(keys)  # or else the rows have grown
