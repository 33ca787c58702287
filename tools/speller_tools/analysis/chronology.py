"""Which recordings came before a model's training data, given that a device's date may be wrong.

The device also numbers its recordings, but starts again once they have all been deleted. So neither
the date nor the number can be trusted alone.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_SERIAL = re.compile(r"[a-z]+-~([0-9]+)-")


class Dated(NamedTuple):
    """A recording's file name, and the day that it states: ISO 8601, or empty."""

    name: str
    day: str

    @property
    def serial(self) -> int | None:
        """The device's number for it, or None if another program made it."""
        match = _SERIAL.match(Path(self.name).name)
        return int(match[1]) if match else None


class TrainingDays(NamedTuple):
    """What a caller knows of a model's training data, which the model does not date."""

    recordings: Sequence[Dated] = ()
    are_doubted: bool = False  # the clinician says that the dates may be wrong


def is_older(recording: Dated, training: Sequence[Dated]) -> bool | None:
    """Whether it is of a day before one of `training`. None if only a device's date says so."""
    later = [each for each in training if recording.day and recording.day < each.day]
    if not later:
        return False
    return any(_bears_out(recording.serial, each.serial) for each in later) or None


def _bears_out(earlier: int | None, later: int | None) -> bool:
    """Whether two serial numbers agree with the dates. With neither, no device set those."""
    if earlier is None or later is None:
        return earlier == later
    return earlier < later  # equal ones show that the numbering began again
