"""The list of what a copy of the whole device holds."""

import hashlib
import json
import re
from dataclasses import dataclass

FORMAT = 1
_NAME = r'(?!\.)[^\0-\x1f/\\:*?"<>|\ud800-\udfff]{1,120}(?<![. ])'
CARRIED = re.compile(
    rf"timing\.json|{_NAME}\.(toml|txt|words|png)|voices/{_NAME}\.onnx(\.json)?"
    rf"|patients/[a-z0-9-]{{1,60}}/{_NAME}|recordings/{_NAME}"
)
_MOST_FILES = 50_000


@dataclass(frozen=True)
class CopiedFile:
    """One file of a copy. On the stick it is named by its index in the list."""

    path: str  # in the data folder, with forward slashes
    size: int
    sha256: str

    def __post_init__(self) -> None:
        if self.size < 0 or not CARRIED.fullmatch(self.path):
            raise ValueError("It is no file of a data folder.")

    @property
    def is_recording(self) -> bool:
        return self.path.startswith("recordings/")


@dataclass(frozen=True)
class Contents:
    """The content of a .device file."""

    patients: tuple[str, ...]  # their names
    date: str  # of the copy, as the device's clock had it
    files: tuple[CopiedFile, ...]
    format: int = FORMAT
    n_unreadable: int = 0  # files and folders of the card, which were left out
    from_failing_card: bool = False  # some could not be read, or a patient's were damaged
    damage: tuple[str, ...] | None = None  # each a patient's folder, a space and a sign of it
    deletions: tuple[str, ...] = ()  # the marks of the patients who had been deleted by then

    def __post_init__(self) -> None:
        paths = {file.path for file in self.files}
        if self.format != FORMAT or not len(self.files) == len(paths) <= _MOST_FILES:
            raise ValueError("Its format is unknown, or its files are too many or repeated.")
        if not paths or not re.fullmatch("[0-9-]{10}", self.date):
            raise ValueError("It is incomplete.")

    @property
    def digest(self) -> str:
        """It tells a card's copies apart. Their numbers do not, as each stick counts its own."""
        listing = [(file.path, file.sha256) for file in self.files]
        return hashlib.sha256(json.dumps(listing).encode()).hexdigest()[:8]
