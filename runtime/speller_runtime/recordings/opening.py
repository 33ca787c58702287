"""Opening a recording that the user named. The laptop's tools add readers by an entry point."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from speller_models.channels import electrode
from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recording import Recording
from speller_runtime.recordings.trend_file import TREND_SUFFIX
from speller_runtime.text.arguments import Names, check_number, check_type, listed
from speller_runtime.text.console import tell

_ENTRY_POINTS = "speller.readers"
COMPANION = re.compile(r"(_events\.(tsv|csv|txt)|_conditions\.json|\.eeg|\.vmrk)\Z", re.I)


class Hints(NamedTuple):
    """What the user knows and the file does not say."""

    targets: tuple[str, ...] = ()  # markers
    nontargets: tuple[str, ...] = ()
    rate: float | None = None
    board: str | None = None
    names: tuple[str, ...] = ()  # for the channels, in order
    channels: tuple[str, ...] = ()  # the only ones to keep


def read_recording(
    path: str | os.PathLike[str],
    *,
    targets: Names = (),
    nontargets: Names = (),
    names: Names = (),
    channels: Names = (),
    rate: float | None = None,
    board: str | None = None,
) -> Recording:
    """Read a recording in any format that the speller knows, going by the file's content.

    For files that do not explain themselves, `targets` and `nontargets` name the flashes' markers,
    `names` names the channels in order, `rate` is in Hz, and `board` is BrainFlow's. `channels`
    keeps only those. Whatever had to be assumed is printed, and kept in the result's `notices`.
    """
    from importlib.metadata import entry_points  # slow, and the bedside speller never needs it

    check_type("path", path, str | os.PathLike, "a file's name")
    check_number("--rate", rate, float, 50, 20_000)
    path = Path(path)
    hints = Hints(listed(targets), listed(nontargets), rate, board, listed(names), listed(channels))
    try:
        found = (entry.load()(path, hints) for entry in entry_points(group=_ENTRY_POINTS))
        recording = next(filter(None, found), None) or read_plain(path)
    except ModuleNotFoundError as error:
        raise InputError(
            f"Reading {path} needs the laptop tools ({error.name} is missing). Install "
            "bedside-speller[tools], or convert it to the plain format on a laptop."
        ) from error
    except MemoryError as error:
        raise InputError(f"{path} does not fit in this computer's memory. Split it.") from error
    for notice in recording.notices:
        tell(notice)
    return _with_channels(recording, hints)


def without_companions(paths: Sequence[Path]) -> list[Path]:
    """Files that belong to another one are opened with it, so a whole folder can be given."""
    companions = {path for path in paths if COMPANION.search(path.name)}
    stems = {path.with_name(path.stem.removesuffix("_eeg")) for path in set(paths) - companions}
    claimed = {path for path in companions if Path(COMPANION.sub("", str(path))) in stems}
    kept = [path for path in paths if not (path in claimed or path.name.endswith(TREND_SUFFIX))]
    if paths and not kept:
        raise InputError(f"{paths[0]} holds a trend, and no EEG. Give a recording as well.")
    return kept


def _with_channels(recording: Recording, hints: Hints) -> Recording:
    channels = hints.names or recording.channels
    present = [electrode(name) for name in channels]
    if len(channels) != len(recording.channels) or len(set(present)) < len(present):
        raise InputError(
            f"{recording.name} has {len(recording.channels)} channels: "
            f"{', '.join(recording.channels)}. Give each a name of its own with --names."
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
