"""Opening a zip from outside, so that unpacking it takes bounded time and memory."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# What reading a damaged, encrypted or refused zip can raise.
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OverflowError)
# zipfile expands the other methods without a limit, whatever size the entry states.
_BOUNDED_METHODS = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED
_PIECE = 1 << 20  # bytes unpacked at a time
_LONGEST_READ = 4 << 20  # bytes. The directory of 10,000 files takes about half of that


class TooLarge(ValueError):
    """A zip holds more files or bytes than its reader allows."""


class _LimitedReader(io.BufferedReader):
    """A file that refuses a long read, which is how zipfile takes in a directory of any length."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size and size > _LONGEST_READ:
            raise TooLarge
        return super().read(size)


@contextmanager
def open_zip(path: Path, most_files: int, most_bytes: int) -> Iterator[zipfile.ZipFile]:
    """Open a zip and check its directory. Raises OSError, or one of ZIP_ERRORS.

    Read its entries by `read_entry` or `extractall`. `ZipFile.read` would unpack the whole of an
    entry that understates its size.
    """
    with _LimitedReader(io.FileIO(path)) as file, zipfile.ZipFile(file) as archive:
        entries = archive.infolist()
        if len(entries) > most_files or sum(entry.file_size for entry in entries) > most_bytes:
            raise TooLarge
        names = [entry.filename for entry in entries if not entry.is_dir()]
        if len(set(names)) < len(names):
            raise ValueError("it holds two files of one name")
        if sum(entry.compress_size for entry in entries) > path.stat().st_size:
            raise ValueError("its files overlap")
        if any(entry.compress_type not in _BOUNDED_METHODS for entry in entries):
            raise ValueError("its compression is not the usual one, Deflate")
        yield archive


def read_entry(archive: zipfile.ZipFile, name: str) -> bytes:
    """An entry's content. Unpacking stops at its stated size, where a false one fails the CRC."""
    with archive.open(name) as entry:
        return b"".join(iter(lambda: entry.read(_PIECE), b""))
