"""The content of the studio's files, held in one temporary file that the system deletes.

On Linux and macOS that file has no name, and on Windows it is marked to be deleted when it is
closed. It thus goes with the process, however that ends. Memory would do the same, but a stick can
hold more EEG than a laptop has memory for.
"""

import hashlib
import os
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile

CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class StoredFile:
    """A file's name, and the SHA-256 by which its content is found."""

    name: str
    digest: str

    def __post_init__(self) -> None:
        if len(self.digest) != 64 or not self.digest.isalnum():
            raise ValueError(f"{self.digest!r} is not a SHA-256.")


class Spool:
    """An append-only store of files' content. Any thread may use it."""

    def __init__(self, folder: Path) -> None:
        self._file = TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115
        self._lock = threading.RLock()
        self._spans: dict[str, range] = {}  # by digest

    def __contains__(self, file: StoredFile) -> bool:
        return file.digest in self._spans

    def add(self, name: str, chunks: Iterable[bytes]) -> StoredFile:
        digest = hashlib.sha256()
        with self._lock:
            start = self._file.seek(0, os.SEEK_END)
            try:
                for chunk in chunks:
                    digest.update(chunk)
                    while chunk:  # a disk that is nearly full takes only a part
                        chunk = chunk[self._file.write(chunk) :]
            except OSError:
                self._file.truncate(start)
                raise
            span = range(start, self._file.tell())
            if self._spans.setdefault(digest.hexdigest(), span) != span:
                self._file.truncate(start)  # the same content is here already
        return StoredFile(name, digest.hexdigest())

    def chunks(self, file: StoredFile) -> Iterator[bytes]:
        span = self._spans[file.digest]
        for start in span[::CHUNK_BYTES]:
            with self._lock:
                self._file.seek(start)
                chunk = self._file.read(min(CHUNK_BYTES, span.stop - start))
            yield chunk

    def close(self) -> None:
        with self._lock:
            self._file.close()


def chunks_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, CHUNK_BYTES), b"")
