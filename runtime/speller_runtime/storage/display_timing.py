"""The display's measured delay, kept in the data folder."""

import json
from dataclasses import dataclass
from pathlib import Path

from speller_models.atomic import make_private_folder, write_atomically
from speller_models.schema import to_plain
from speller_runtime.errors import InputError, writing_to
from speller_runtime.storage.newer_files import read_json
from speller_runtime.text.files import read_text


@dataclass(frozen=True)
class DisplayTiming:
    """The content of timing.json, as `speller timing` writes it."""

    delay: float  # seconds from presenting a frame to its light, on the amplifier's time axis
    jitter: float | None  # its standard deviation
    frame_seconds: float | None
    source: str
    measured: str  # when, in ISO 8601
    format: int = 1

    def __post_init__(self) -> None:
        if abs(self.delay) > 1:
            raise ValueError("Its delay is out of range.")


def load_timing(path: Path) -> DisplayTiming | None:
    if not path.exists():
        return None
    try:
        return read_json(DisplayTiming, read_text(path)).record
    except ValueError as error:
        raise InputError(f"{path} is damaged. Run `speller timing` again.") from error


def save_timing(timing: DisplayTiming, path: Path) -> None:
    with writing_to(path, "Check --data."):
        make_private_folder(path.parent)
        write_atomically(path, json.dumps(to_plain(timing), indent=1).encode())
