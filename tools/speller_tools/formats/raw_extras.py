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
class RawMetadata:
    """What a recording holds that MNE has no field for. It is JSON in the Raw's description."""

    name: str
    conditions: Conditions
    priors: dict[str, dict[str, float]]  # by trial


def metadata_in(raw: Any) -> RawMetadata | None:
    """The metadata that `to_raw` put in a Raw, or None if it came from elsewhere."""
    try:
        saved = from_plain(RawMetadata, json.loads(raw.info["description"] or ""))
        return replace(saved, conditions=saved.conditions.upgraded())
    except ValueError:  # another program's description
        return None


class Annotation(NamedTuple):
    """An MNE or EDF+ annotation, with its onset as a sample number."""

    sample: int
    text: str
    seconds: float  # its duration
    extras: Any = None  # MNE's dictionary, in which `to_raw` keeps a flash's trial and keys


def annotations_of(raw: Any) -> list[Annotation]:
    return [
        Annotation(
            round((note["onset"] - raw.first_time) * raw.info["sfreq"]),
            str(note["description"]),
            note["duration"],
            note["extras"],
        )
        for note in raw.annotations
    ]


def flashes_in_annotations(notes: Sequence[Annotation]) -> list[RecordedFlash] | None:
    """The flashes that `to_raw` wrote as annotations, or None if none has its extras.

    An annotation's name overrides the label in its extras, since people edit the names.
    """
    flashes: list[RecordedFlash] = []
    n_joins = 0
    has_extras = False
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
