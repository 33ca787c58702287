"""Sticks that are real mounts, in a mount namespace that the rest of the machine does not see.

Making one needs root; without, run pytest under `unshare --map-root-user`.
"""

import ctypes
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import wraps
from pathlib import Path

import pytest

_CLONE_NEWNS = 0x20000


def with_own_mounts(test):
    """Run a test in a namespace with an empty /media.

    A namespace belongs to a thread, and to whatever that starts. So it ends with the test's thread.
    """

    def in_a_namespace(**fixtures):
        if sys.platform != "linux" or ctypes.CDLL(None).unshare(_CLONE_NEWNS):
            pytest.skip("run this on Linux as root, or under `unshare --map-root-user`")
        _run("mount", "--make-rprivate", "/")
        for folder in filter(Path.is_dir, map(Path, ("/media", "/run/media"))):
            _run("mount", "-t", "tmpfs", "media", folder)
        test(**fixtures)

    @wraps(test)
    def on_a_thread(**fixtures):
        with ThreadPoolExecutor(1) as thread:
            thread.submit(in_a_namespace, **fixtures).result()

    return on_a_thread


def plug_in(path="/media/clinician/STICK", kilobytes=400):
    """An empty stick of this size. Call it only in a test `with_own_mounts`."""
    (stick := Path(path)).mkdir(parents=True, exist_ok=True)
    _run("mount", "-t", "tmpfs", "-o", f"size={kilobytes}k", "stick", stick)
    return stick


def lock(stick):
    _run("mount", "-o", "remount,ro,bind", stick)


def pull_out(stick):
    """It leaves its empty mount point behind."""
    _run("umount", "--lazy", stick)


def files_on(stick):
    """Everything on it, hidden or not, by its path from the top. A folder's content is None."""
    return {
        path.relative_to(stick).as_posix(): path.read_bytes() if path.is_file() else None
        for path in stick.rglob("*")
    }


def _run(*words):
    subprocess.run(words, check=True)
