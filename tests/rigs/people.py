"""The public recordings, person by person."""

import os
import sys
from functools import cache
from pathlib import Path

from speller_runtime.recordings.plain_reader import read_plain
from speller_runtime.training.dataset import collect
from speller_runtime.training.fitting import fit_model
from speller_tools import read_recording


def recordings_folder(part):
    folder = Path(os.environ.get("SPELLER_RECORDINGS", "../shared/recordings")) / part
    if not folder.is_dir():
        sys.exit(f"Skipped: {folder} is absent. Set SPELLER_RECORDINGS to the recordings' folder.")
    return folder


def people(part="plain"):
    """Each person's name, training recordings and test recordings."""
    for folder in sorted(recordings_folder(part).iterdir()):
        yield folder.name, _read(folder, "train"), _read(folder, "test")


@cache
def trained_people():
    """Each person's name, their model, and their test recordings."""
    return [(name, fit_model(collect(own)).model, testing) for name, own, testing in people()]


def resting_people():
    return [read_recording(path) for path in sorted(recordings_folder("resting").glob("*.edf"))]


def training_files():
    """Each person's training recordings. Their test files are not opened."""
    return [_read(folder, "train") for folder in sorted(recordings_folder("plain").iterdir())]


def _read(folder, kind):
    return [read_plain(path) for path in sorted(folder.glob(f"{kind}*.csv"))]
