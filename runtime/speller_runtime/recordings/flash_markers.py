"""A flash as flat values, which an LSL marker or an MNE annotation can carry."""

import json
from dataclasses import asdict, replace
from typing import Any

from speller_models.schema import from_plain
from speller_runtime.recordings.recording import RecordedFlash

_TRIALS_A_PART = 100_000


def as_marker(flash: RecordedFlash) -> dict[str, Any]:
    """A flash's values, named as in the events table. Those at their defaults are left out."""
    values = {**asdict(flash), "sample": None, "symbols": " ".join(flash.symbols or ()) or None}
    values |= {"void": flash.void or None, "late_frames": flash.late_frames or None}
    values["late_refit"] = flash.late_refit or None
    values["attending"] = None if flash.attending == 1 else flash.attending
    return {"event": "flash", **{name: each for name, each in values.items() if each is not None}}


def flash_in(marker: Any, sample: int) -> RecordedFlash | None:
    """The flash that a marker describes, as JSON or a mapping, or None for any other marker."""
    try:
        values = dict(json.loads(marker) if isinstance(marker, str) else marker)
        if values.pop("event") != "flash":
            return None
        values = {name: values[name] for name in values.keys() & RecordedFlash.__annotations__}
        symbols = values.pop("symbols", "").split()
        flash = from_plain(RecordedFlash, {**values, "sample": sample})
    except (ValueError, TypeError, KeyError, AttributeError):
        return None
    return replace(flash, symbols=tuple(symbols) or None)


def in_part(flash: RecordedFlash, part: int) -> RecordedFlash:
    """The flash with its trial renumbered for one part of a joined recording.

    Each part numbers its trials from 1, so they would otherwise collide.
    """
    return replace(flash, trial=flash.trial + part * _TRIALS_A_PART)
