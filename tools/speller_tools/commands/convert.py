"""`speller convert`: write a recording as plain CSV, BDF, EDF+ or epochs."""

import argparse
from pathlib import Path

from speller_runtime.commands import Outcome, options
from speller_runtime.errors import InputError, writing_to
from speller_runtime.recordings.plain_reader import find_events
from speller_tools import conversion

_WRITERS = {
    ".csv": conversion.write_plain,
    ".bdf": conversion.write_edf,
    ".edf": conversion.write_edf,
    ".npz": conversion.write_epochs,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recording", type=Path, metavar="REC")
    about = "a .csv (plain), .bdf, .edf or .npz (epochs) file"
    add("to", type=Path, nargs="?", metavar="OUT", help=about)
    add("-o", "--output", type=Path, metavar="OUT", help="the same")
    add("--resample", type=options.within(float, 100, 20_000), metavar="HZ")
    add("--force", action="store_true", help="replace files of that name")
    options.add_hints(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    source = arguments.recording
    path = arguments.to or arguments.output
    if path is None or path.suffix.lower() not in _WRITERS:
        raise InputError(f"Name the file to write, ending in one of {', '.join(_WRITERS)}.")
    recording = options.read_with_hints(source, arguments)
    if recording.markers:
        raise InputError(f"Converting would lose the markers. {recording.marker_advice}")
    if arguments.resample:
        recording = conversion.resampled(recording, arguments.resample)
    with writing_to(path, "Choose another place."):
        path.parent.mkdir(parents=True, exist_ok=True)
        events = None if path.suffix.lower() == ".npz" else find_events(path)
        for old in filter(None, (path if path.exists() else None, events)):
            if any(old.samefile(own) for own in (source, find_events(source) or source)):
                raise InputError(
                    f"That would overwrite {old}, which is being read. Choose another name."
                )
            if not arguments.force:
                raise InputError(f"{old} exists already. Choose another name, or give --force.")
        written = _WRITERS[path.suffix.lower()](recording, path)
    return Outcome({"files": list(map(str, written))}, f"Wrote {' and '.join(map(str, written))}.")
