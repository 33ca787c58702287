"""Printing. Text from files is shown as text, never as terminal commands."""

import re
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_IS_TELLING = ContextVar("is_telling", default=True)


def printable(text: str) -> str:
    """`text` with control characters, other than tab and newline, replaced by ?."""
    return _CONTROL.sub("?", text)


def tell(text: str) -> None:
    """Print a notice or an error to standard error."""
    if _IS_TELLING.get():
        print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def telling_nothing() -> Iterator[None]:
    """Silence `tell` on this thread, for a caller who shows the notices elsewhere."""
    token = _IS_TELLING.set(False)
    try:
        yield
    finally:
        _IS_TELLING.reset(token)


def log_fault(error: Exception) -> None:
    """Print an error's traceback and type, but not its text, which could quote the patient."""
    with suppress(OSError):
        tell("".join(traceback.format_tb(error.__traceback__)) + type(error).__name__)


def show_progress(label: str, share: float) -> None:
    if sys.stderr.isatty():
        end = "\n" if share >= 1 else ""
        print(f"\r{label}: {min(share, 1):4.0%}", end=end, file=sys.stderr, flush=True)


def tabulate(rows: Sequence[Sequence[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
