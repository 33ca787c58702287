"""Reader for EEGLAB's .set, whose samples may lie in a .fdt file beside it."""

import shutil
from functools import partial
from pathlib import Path
from typing import Any

import mne

from speller_runtime.errors import InputError
from speller_runtime.recordings.opening import Hints
from speller_tools.formats.assembly import ParsedRecording
from speller_tools.formats.through_mne import (
    HOLDS_EPOCHS,
    find_beside,
    opened,
    parse_raw,
    patched_copy,
)


def parse(path: Path, fields: dict[str, Any], hints: Hints) -> ParsedRecording:
    """Parse a continuous data set, given the fields of its `EEG` struct."""
    if fields.get("trials", 1) > 1:
        raise InputError(f"{path} {HOLDS_EPOCHS}")
    guessed = []
    with patched_copy(path, ".set") as copy:  # MNE looks for the .fdt of this name too
        named = fields["data"]  # the samples themselves, or the name of their file
        if isinstance(named, str):
            size = int(4 * fields["pnts"] * fields["nbchan"])
            samples = find_beside(path, f"{path.stem}.fdt", named)
            if not samples:
                samples = _only_fdt_of_size(path, size)
                guessed.append(
                    f"{path} names {named}, which is absent. Its EEG is taken from {samples.name}, "
                    "which alone has the right size: check that they belong together."
                )
            if samples.stat().st_size > size:  # it may hold more channels, and would be scrambled
                raise InputError(
                    f"{samples} is larger than {path.name} describes. Put the .fdt that was saved "
                    "with it there."
                )
            shutil.copyfile(samples, copy.with_suffix(".fdt"))
        with opened(path, partial(mne.io.read_raw_eeglab, copy)) as (raw, notices):
            parsed = parse_raw(raw, hints=hints)
    parsed.notices += guessed + notices
    return parsed


def _only_fdt_of_size(path: Path, size: int) -> Path:
    fitting = [each for each in path.parent.glob("*.[fF][dD][tT]") if each.stat().st_size == size]
    if len(fitting) != 1:
        raise InputError(f"{path} lacks its EEG. Put {path.stem}.fdt beside it.")
    return fitting[0]
