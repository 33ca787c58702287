"""The public recordings, person by person."""

import os
import sys
from pathlib import Path

from speller_runtime.recordings.plain_reader import read_plain


def recordings_folder(part):
    folder = Path(os.environ.get("SPELLER_RECORDINGS", "../shared/recordings")) / part
    if not folder.is_dir():
        sys.exit(f"Skipped: {folder} is absent. Set SPELLER_RECORDINGS to the recordings' folder.")
    return folder


def people(part="plain"):
    """Each person's name, training recordings and test recordings."""
    for folder in sorted(recordings_folder(part).iterdir()):
        yield folder.name, _read(folder, "train"), _read(folder, "test")


def training_files():
    """Each person's training recordings. Their test files are not opened."""
    return [_read(folder, "train") for folder in sorted(recordings_folder("plain").iterdir())]


def _read(folder, kind):
    return [read_plain(path) for path in sorted(folder.glob(f"{kind}*.csv"))]
