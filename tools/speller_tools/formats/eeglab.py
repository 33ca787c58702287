"""EEGLAB's .set, whose samples may lie in a .fdt beside it."""

import shutil
from functools import partial
from pathlib import Path
from typing import Any

import mne

from speller_runtime.errors import InputError
from speller_tools.formats.assembly import Found
from speller_tools.formats.through_mne import HOLDS_EPOCHS, beside, found_in, mended_copy, opened


def found_by(path: Path, fields: dict[str, Any]) -> Found:
    if fields.get("trials", 1) > 1:
        raise InputError(f"{path} {HOLDS_EPOCHS}")
    guessed = []
    with mended_copy(path, ".set") as copy:  # MNE looks for the .fdt of this name too
        if isinstance(named := fields["data"], str):
            if not (samples := beside(path, f"{path.stem}.fdt", named)):
                samples = _of_the_right_size(path, 4 * fields["pnts"] * fields["nbchan"])
                guessed.append(
                    f"{path} names {named}, which is absent. Its EEG is taken from {samples.name}, "
                    "which alone has the right size: check that they belong together."
                )
            shutil.copyfile(samples, copy.with_suffix(".fdt"))
        with opened(path, partial(mne.io.read_raw_eeglab, copy)) as (raw, notices):
            found = found_in(raw)
    found.notices += guessed + notices
    return found


def _of_the_right_size(path: Path, size: int) -> Path:
    fitting = [each for each in path.parent.glob("*.[fF][dD][tT]") if each.stat().st_size == size]
    if len(fitting) != 1:
        raise InputError(f"{path} lacks its EEG. Put {path.stem}.fdt beside it.")
    return fitting[0]
