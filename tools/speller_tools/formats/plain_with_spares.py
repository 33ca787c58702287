"""Reader for a file in the plain format that has channels named like a headbox's spare inputs.

In that format every column is EEG, so they are kept. But a hospital's table can look the same.
"""

from dataclasses import replace
from pathlib import Path

from speller_runtime.recordings.opening import Hints
from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.recordings.recording import Recording
from speller_tools.formats.electrode_names import spare_inputs


def read(path: Path, hints: Hints) -> Recording:
    recording = read_plain(path)
    doubtful = [name for name in spare_inputs(recording.channels) if not hints.keeps(name)]
    if hints.names or hints.channels or not doubtful:
        return recording
    notice = (
        f"{path}: read as EEG, though not named as electrodes: {', '.join(doubtful)}. If one is a "
        "spare input or another sensor, list the channels to use without it."
    )
    return replace(recording, notices=(*recording.notices, notice))
