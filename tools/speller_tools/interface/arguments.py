"""Checking the arguments of the public functions."""

from collections.abc import Iterable
from typing import Any

from speller_runtime.recordings.recording import Recording
from speller_runtime.text.arguments import check_type


def recordings_in(given: Any) -> list[Recording]:
    """A list of recordings from one or several. Anything else, or none, is refused."""
    many = isinstance(given, Iterable) and not isinstance(given, str)
    recordings = list(given) if many else [given]
    for each in recordings or [given]:
        check_type("Each recording", each, Recording, "from read_recording or from_raw")
    return recordings
