"""Reader for a BrainVision set: a header, a file of samples and a file of markers."""

import re
from functools import partial
from pathlib import Path

import mne
import numpy as np

from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import find_events
from speller_runtime.recordings.recording import Recording
from speller_runtime.text.files import read_text
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.brainvision_header import Channel, Header
from speller_tools.formats.brainvision_samples import Samples, read_samples
from speller_tools.formats.electrode_names import is_electrode
from speller_tools.formats.raw_extras import Annotation
from speller_tools.formats.through_mne import HOLDS_EPOCHS, opened, parse_raw

_MARKER = re.compile(r"(?im)^Mk\d+=([^,\n]*),([^,\n]*), *(-?\d+) *(?:, *(\d+))?")
_MARKERS_SIZE_LIMIT = 256 << 20


def read(path: Path, hints: Hints) -> Recording:
    header = Header(path)
    _check_continuous(header)
    channels = header.channels()
    notices: list[str] = []
    data_file = header.companion("DataFile", (".eeg", ".dat"), notices)
    if not data_file:
        raise InputError(f"{path} lacks its EEG. Put {path.stem}.eeg beside it.")
    samples = read_samples(header, data_file, len(channels))
    notes = _annotations(header, notices)
    inside = [note for note in notes if note.sample < len(samples.values)]
    # Markers past the end may also mean a wrong header. Unless that is ruled out, they are kept,
    # so that the recording is refused if they are many.
    if samples.is_cut_short or (samples.is_confirmed and len(inside) < len(notes)):
        notices.append(
            f"{path} may be cut short: {data_file.name} ends early, and "
            f"{len(notes) - len(inside)} markers lie after its end."
        )
        notes = inside
    parsed = _parse(header, channels, samples, notes, hints)
    parsed.notices += notices
    return parsed.assemble(path, hints)


def _check_continuous(header: Header) -> None:
    if not header.entry("DataType", "TIMEDOMAIN").upper().startswith("TIMEDOMAIN"):
        raise InputError(f"{header.path} holds spectra. Give the continuous recording.")
    is_segmented = header.entry("SegmentationType", "").upper() == "MARKERBASED"
    if is_segmented or header.entry("Averaged", "NO").upper() == "YES":
        raise InputError(f"{header.path} {HOLDS_EPOCHS}")


def _annotations(header: Header, notices: list[str]) -> list[Annotation]:
    """The markers, named as MNE names them: `Stimulus/S  1`."""
    suffixes = (".amrk", ".vmrk") if header.is_v_amp else (".vmrk", ".amrk")
    path = header.companion("MarkerFile", suffixes, notices)
    if not path:
        if not find_events(header.path):
            missing = f"{header.path.stem}{suffixes[0]}"
            notices.append(f"{header.path} lacks its markers. Put {missing} beside it.")
        return []
    return [
        Annotation(
            int(place) - 1, f"{kind}/{text}".replace(r"\1", ","), int(size or 0) / header.rate
        )
        for kind, text, place, size in _MARKER.findall(read_text(path, _MARKERS_SIZE_LIMIT))
    ]


def _parse(
    header: Header, channels: list[Channel], samples: Samples, notes: list[Annotation], hints: Hints
) -> ParsedRecording:
    names = [each.name for each in channels]
    kinds = ["eeg" if _is_eeg(each) or hints.keeps(each.name) else "misc" for each in channels]
    volts = samples.values * np.array([each.factor for each in channels])
    describe = partial(mne.create_info, names, header.rate, kinds)
    with opened(header.path, lambda: mne.io.RawArray(volts.T, describe())) as (raw, _):
        parsed = parse_raw(raw, notes=notes, hints=hints)
    parsed.placed = [each.name for each in channels if each.is_placed]
    return parsed


def _is_eeg(channel: Channel) -> bool:
    return channel.is_voltage and (channel.is_placed is not False or is_electrode(channel.name))
