"""The folder for copies of files while they are being read, since the readers need named files.

A copy is deleted as soon as it has been read. If the studio is killed meanwhile, a second process
deletes the folder. If the power fails as well, the next studio does.
"""

import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.storage.folder_lock import holding

_PREFIX = "speller-studio-copies-"
_LOCKED_WITHIN_SECONDS = 60  # a younger folder may be that of a studio which is starting
# The system closes this program's input when the studio ends, however it ends. Windows may take a
# moment longer to let go of the studio's files.
_CLEANER = """
import os, shutil, sys, time
sys.stdin.buffer.read()
for attempt in range(50):
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    if not os.path.exists(sys.argv[1]):
        break
    time.sleep(0.2)
"""


class Scratch:
    """Lends out empty folders under `root`. Any thread may use it."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._lock = threading.Lock()
        self._n_lent = 0

    @contextmanager
    def folder(self) -> Iterator[Path]:
        with self._lock:
            self._n_lent += 1
        try:
            with tempfile.TemporaryDirectory(dir=self._root, ignore_cleanup_errors=True) as name:
                yield Path(name)
        finally:
            with self._lock:
                self._n_lent -= 1
                # The readers unpack archives here, and would leave them until the program ends.
                for unpacked in () if self._n_lent else self._root.glob("speller-*"):
                    shutil.rmtree(unpacked, ignore_errors=True)


@contextmanager
def self_deleting_folder() -> Iterator[Path]:
    """A folder that does not outlast this process, and takes all of its temporary files."""
    _delete_abandoned(Path(tempfile.gettempdir()))
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    usual = tempfile.tempdir
    with _start_cleaner(folder), holding(folder):
        tempfile.tempdir = str(folder)
        try:
            yield folder
        finally:
            tempfile.tempdir = usual


def _start_cleaner(folder: Path) -> "subprocess.Popen[bytes]":
    """Start it apart from the terminal, whose closing would otherwise end it too."""
    return subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _CLEANER, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _delete_abandoned(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(InputError, OSError):
            if time.time() - folder.stat().st_mtime > _LOCKED_WITHIN_SECONDS:
                with holding(folder):  # refused while its studio runs
                    pass
                shutil.rmtree(folder)
