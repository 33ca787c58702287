"""The trend by day, as the file that goes to the clinician with the recordings."""

import json
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_models.schema import from_plain, to_plain
from speller_runtime.errors import InputError
from speller_runtime.recordings.trend import Trend
from speller_runtime.text.files import read_text

TREND_SUFFIX = "_trend.json"


def write_trend(trend: Trend, path: Path) -> None:
    write_atomically(path, json.dumps(to_plain(trend), indent=1).encode())


def read_trend(path: Path) -> Trend:
    try:
        content = json.loads(read_text(path))
        version = content.get("format") if isinstance(content, dict) else None
        if isinstance(version, int) and version > Trend.format:
            raise InputError(f"{path} is from a newer version of the speller. Update it here.")
        return from_plain(Trend, content)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is damaged, or holds no trend: {error} Copy the recordings to a stick again."
        ) from error
