"""Opening a recording that the user named. The laptop's tools add readers by an entry point."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from speller_models.channels import electrode
from speller_runtime.errors import InputError
from speller_runtime.recordings.archives import with_original_paths
from speller_runtime.recordings.folders import only_recording_in
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recording import Recording
from speller_runtime.recordings.refusals import MissingHint
from speller_runtime.recordings.units import implausible_scale
from speller_runtime.text.arguments import Names, check_number, check_type, listed
from speller_runtime.text.console import tell

_ENTRY_POINTS = "speller.readers"


class Hints(NamedTuple):
    """What the user knows and the file does not say. `read_recording` explains each."""

    targets: tuple[str, ...] = ()  # markers
    nontargets: tuple[str, ...] = ()
    rate: float | None = None
    board: str | None = None
    names: tuple[str, ...] = ()  # for the channels, in order
    channels: tuple[str, ...] = ()  # the only ones to keep
    scale: float | None = None
    keep: tuple[str, ...] = ()  # channels that are EEG, whatever their names suggest

    def keeps(self, channel: str) -> bool:
        return electrode(channel) in map(electrode, self.keep)


def read_recording(
    path: str | os.PathLike[str],
    *,
    targets: Names = (),
    nontargets: Names = (),
    names: Names = (),
    channels: Names = (),
    rate: float | None = None,
    board: str | None = None,
    scale: float | None = None,
    keep: Names = (),
) -> Recording:
    """Read a recording in any format that the speller knows, going by the file's content.

    `path` may also be a folder or a zip that holds one recording.

    For files that do not explain themselves, `targets` and `nontargets` name the flashes' markers,
    `names` names the channels in order, or each column of a table with no header row. `rate` is in
    Hz, and `board` is BrainFlow's, or an XDF stream's name. `channels` keeps only those, even
    if they would be left out as spare inputs, and `scale` multiplies the EEG. `keep` adds to the
    usual channels any that would be left out by their names: give it `model.channels`.
    Whatever had to be assumed is printed, and kept in the result's `notices`.

    Raises `MissingHint` if one of these is needed, and `NotARecording` for another kind of file.
    """
    check_type("path", path, str | os.PathLike, "a file's name")
    check_number("--rate", rate, float, 50, 20_000)
    check_number("--scale", scale, float, 1e-9, 1e9)
    hints = Hints(
        targets=listed(targets),
        nontargets=listed(nontargets),
        rate=rate,
        board=board,
        names=listed(names),
        channels=listed(channels),
        scale=scale,
        keep=listed(keep),
    )
    try:
        recording = _read(only_recording_in(Path(path)), hints)
    except InputError as error:
        error.args = (with_original_paths(str(error)),)
        raise
    notices = tuple(map(with_original_paths, recording.notices))
    recording = replace(recording, name=with_original_paths(recording.name), notices=notices)
    try:
        recording = _scaled(_with_channels(recording, hints), scale)
    finally:
        for notice in recording.notices:
            tell(notice)
    return recording


def _read(path: Path, hints: Hints) -> Recording:
    """Try each installed reader, and then the plain format."""
    from importlib.metadata import entry_points  # slow, and the bedside speller never needs it

    try:
        found = (entry.load()(path, hints) for entry in entry_points(group=_ENTRY_POINTS))
        return next(filter(None, found), None) or read_plain(path)
    except ModuleNotFoundError as error:
        raise InputError(
            f"Reading {path} needs the laptop tools ({error.name} is missing). Install "
            "bedside-speller[tools], or convert it to the plain format on a laptop."
        ) from error
    except MemoryError as error:
        raise InputError(f"{path} does not fit in this computer's memory. Split it.") from error


def _scaled(recording: Recording, scale: float | None) -> Recording:
    """Apply the user's scale, or else add a notice if the amplitude is implausible."""
    if scale:
        return replace(recording, microvolts=recording.microvolts * scale)
    if recording.conditions.source:  # the device made it, and checks its own electrodes
        return recording
    factor = implausible_scale(recording.microvolts, recording.rate)
    if not factor:
        return recording
    notice = (
        f"{recording.name} is about {max(factor, 1 / factor):,.0f} times "
        f"{'smaller' if factor > 1 else 'larger'} than scalp EEG, so its scale may be wrong, or "
        f"its electrodes loose. If it is the scale, give the true factor, as in --scale {factor:g}."
    )
    return replace(recording, notices=(*recording.notices, notice))


def _with_channels(recording: Recording, hints: Hints) -> Recording:
    """Rename and select channels as the hints ask."""
    channels = hints.names or recording.channels
    # The names for a table with no header row include its columns that are not EEG.
    if tuple(filter(recording.channels.__contains__, channels)) == recording.channels:
        channels = recording.channels
    present = [electrode(name) for name in channels]
    if len(channels) != len(recording.channels) or len(set(present)) < len(present):
        raise MissingHint(
            f"{recording.name} has {len(recording.channels)} channels: "
            f"{', '.join(recording.channels)}. Give each a name of its own with --names.",
            "names",
            "Which electrode is each channel? Each needs a name of its own.",
            suggested=recording.channels,
        )
    if missing := [name for name in hints.channels if electrode(name) not in present]:
        raise InputError(
            f"{recording.name} has no channel {', '.join(missing)}. It has: {', '.join(channels)}."
        )
    if not hints.channels:
        return replace(recording, channels=channels)
    columns = list(dict.fromkeys(present.index(electrode(name)) for name in hints.channels))
    kept = tuple(channels[column] for column in columns)
    return replace(recording, channels=kept, microvolts=recording.microvolts[:, columns])
