"""A lock on the data folder, since two spellers would overwrite each other's messages."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from speller_models.atomic import make_private_folder
from speller_runtime.errors import InputError


@contextmanager
def holding(folder: Path) -> Iterator[None]:
    """Hold the folder's lock inside a `with` block. Raises InputError if another speller has it.

    The system frees the lock when the process ends, however it ends.
    """
    with ExitStack() as stack:
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            make_private_folder(folder)
            free = _lock(folder, stack)
        except OSError:  # where nothing can be saved or locked, the patient must still spell
            free = True
        if not free:
            raise InputError(
                f"Another speller is using {folder}. Stop that one first, or give this one a "
                "folder of its own with --data."
            )
        yield


def _lock(folder: Path, stack: ExitStack) -> bool:
    if sys.platform == "win32":
        import msvcrt

        file = stack.enter_context((folder / "in-use").open("ab"))
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
    else:
        import fcntl

        # Lock the folder itself, because a lock file cannot be made on a full card.
        descriptor = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True
