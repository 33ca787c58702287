"""The public recordings, person by person."""

import os
import sys
from pathlib import Path

from speller_runtime.recordings.plain_reader import read_plain


def people(part="plain"):
    plain = Path(os.environ.get("SPELLER_RECORDINGS", "../shared/recordings")) / part
    if not plain.is_dir():
        sys.exit(f"Skipped: {plain} is absent. Set SPELLER_RECORDINGS to the recordings' folder.")
    for folder in sorted(plain.iterdir()):
        files = (sorted(folder.glob(f"{kind}*.csv")) for kind in ("train", "test"))
        yield folder.name, *([read_plain(path) for path in paths] for paths in files)
