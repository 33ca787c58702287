"""What `to_raw` keeps in an MNE Raw beyond EEG and events, and reading that back."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from speller_models.schema import from_plain
from speller_runtime.recordings.flash_markers import flash_in, in_part
from speller_runtime.recordings.recording import Conditions, RecordedFlash

_JOIN = "EDGE boundary"  # where MNE has joined two recordings
_LABELS = {"target": True, "nontarget": False}


@dataclass(frozen=True)
class Saved:
    """It goes into the Raw's description, since MNE has no other place for it."""

    name: str
    conditions: Conditions
    priors: dict[str, dict[str, float]]  # by trial


def saved_in(raw: Any) -> Saved | None:
    try:
        saved = from_plain(Saved, json.loads(raw.info["description"] or ""))
        return replace(saved, conditions=saved.conditions.upgraded())
    except ValueError:  # another program's description
        return None


class Note(NamedTuple):
    sample: int
    text: str
    seconds: float
    extras: Any = None


def notes_of(raw: Any) -> list[Note]:
    return [
        Note(
            round((note["onset"] - raw.first_time) * raw.info["sfreq"]),
            str(note["description"]),
            note["duration"],
            note["extras"],
        )
        for note in raw.annotations
    ]


def flashes_in_annotations(notes: Sequence[Note]) -> list[RecordedFlash] | None:
    """None unless they have our extras. Names have the last word, since people edit those."""
    flashes: list[RecordedFlash] = []
    n_joins, has_extras = 0, False
    for sample, name, _, extras in notes:
        label = _LABELS.get(name.lower().replace("-", ""))
        if name == _JOIN:
            n_joins += 1
        elif not name.upper().startswith("BAD") and (flash := flash_in(extras, sample)):
            has_extras = True
            flash = flash if label is None else replace(flash, is_target=label)
            flashes.append(in_part(flash, n_joins))
        elif label is not None:  # added in MNE
            trial = flashes[-1].trial if flashes else 0
            flashes.append(RecordedFlash(sample, trial, is_target=label))
    return flashes if has_extras else None
