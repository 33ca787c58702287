"""What the companion remembers across restarts. It holds no text and no address."""

import hashlib
import os
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

_MOST_ENTRIES = 10_000


def digest(*words: str) -> str:
    return hashlib.sha256("\0".join(words).encode(errors="replace")).hexdigest()[:32]


class Journal:
    """Short values by key, appended to a file. Keys are stored as digests, and the oldest go.

    If the disk is full, read-only or slow, it goes on in memory.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / "journal"
        self._lock = threading.Lock()
        self._writer = ThreadPoolExecutor(1)
        self._values: dict[str, str] = {}
        self._n_lines = 0
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            for line in self._path.read_text("ascii", errors="ignore").splitlines():
                self._n_lines += 1
                match line.split(" "):
                    case [key, value, "."]:  # a power cut may have left half a line
                        self._remember(key, value)

    def get(self, key: str) -> str:
        return self._values.get(digest(key), "")

    def set(self, key: str, value: str, patience: float = 0.0) -> None:
        """Store a value that has no spaces, and wait up to `patience` seconds for the disk."""
        self._remember(digest(key), value)
        wait([self._writer.submit(self._save, digest(key), value)], patience)

    def _remember(self, key: str, value: str) -> None:
        with self._lock:
            self._values.pop(key, None)
            self._values[key] = value
            if len(self._values) > _MOST_ENTRIES:
                del self._values[next(iter(self._values))]

    def _save(self, key: str, value: str) -> None:
        with suppress(OSError):
            _write(self._path, "a", {key: value})
            self._n_lines += 1
            if self._n_lines > 2 * _MOST_ENTRIES:
                with self._lock:
                    values = dict(self._values)
                pruned = self._path.with_suffix(".new")
                _write(pruned, "w", values)
                pruned.replace(self._path)
                self._n_lines = len(values)


def _write(path: Path, mode: str, values: dict[str, str]) -> None:
    with path.open(mode, encoding="ascii") as file:
        file.writelines(f"\n{key} {value} ." for key, value in values.items())
        file.flush()
        os.fsync(file.fileno())
