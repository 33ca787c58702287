"""Comparing a file on a stick with one on the card."""

import os
from pathlib import Path

_PIECE = 1 << 20  # bytes compared at a time


def is_copy(copy: Path, original: Path) -> bool:
    """Whether the two files hold the same bytes. Raises OSError."""
    with copy.open("rb") as copied, original.open("rb") as source:
        if hasattr(os, "posix_fadvise"):  # read the stick itself, not the page cache
            os.posix_fadvise(copied.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        while piece := source.read(_PIECE):
            if copied.read(_PIECE) != piece:
                return False
        return not copied.read(1)
