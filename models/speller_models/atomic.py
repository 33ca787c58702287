"""Writing a file so that a power cut leaves either the old content or the new."""

import contextlib
import os
from pathlib import Path


def write_atomically(path: Path, content: bytes) -> None:
    """Write a temporary file, and rename it to `path`. It is readable by its owner alone."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with open(partial, "wb", opener=open_privately) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _chown_like_folder(partial)
        partial.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise
    sync_folder(path.parent)


def open_privately(name: str, flags: int) -> int:
    """An `opener` for `open`, which creates files that only their owner can read."""
    return os.open(name, flags, 0o600)


def sync_folder(folder: Path) -> None:
    """Flush a folder's entries to disk. Windows cannot open a folder, and needs no such step."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def make_private_folder(folder: Path) -> None:
    """Create a folder and any missing parents, accessible to their owner alone."""
    if not folder.is_dir():
        make_private_folder(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        _chown_like_folder(folder)
        sync_folder(folder.parent)


def _chown_like_folder(path: Path) -> None:
    """Under root, give `path` to its folder's owner, so that the service can still read it."""
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        with contextlib.suppress(OSError):
            folder = path.parent.stat()
            os.chown(path, folder.st_uid, folder.st_gid, follow_symlinks=False)
