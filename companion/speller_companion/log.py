"""The companion's log, which never holds an address, a password or anybody's words."""

import logging
import sys
import threading
import traceback
import warnings
from contextlib import suppress
from pathlib import Path


def silence_libraries() -> None:
    """Libraries quote URLs and texts in their logs, warnings and exceptions."""
    logging.disable(logging.CRITICAL)
    warnings.simplefilter("ignore")
    sys.excepthook = lambda _kind, error, _traceback: log_bug(error)
    sys.unraisablehook = lambda failure: log_bug(failure.exc_value)
    threading.excepthook = lambda failure: log_bug(failure.exc_value)


def log(line: str) -> None:
    with suppress(OSError):
        print(line, file=sys.stderr, flush=True)


def log_bug(error: BaseException | None) -> None:
    """Log an exception's type and where it was raised, without its message."""
    frames = traceback.extract_tb(error.__traceback__ if error else None)
    places = ", ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    log(f"Unexpected {type(error).__name__} at {places}")
