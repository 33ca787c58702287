"""Zips and gzipped files, unpacked into folders that last until the program ends."""

import atexit
import gzip
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT

_MOST_FILES = 10_000
_origins: dict[Path, Path] = {}  # by scratch folder: the folder that held the archive


def as_given(text: str) -> str:
    """With each unpacked file named as if it lay beside its archive."""
    for scratch, origin in _origins.items():
        text = text.replace(f"{scratch}{os.sep}", str(origin / "x")[:-1])
    return text


def unzipped_name(name: str) -> str:
    return re.sub(r"(?i)(?<=.)\.gz\Z|(?<=\.xdf)z\Z", "", name)


def is_gzipped(path: Path) -> bool:
    if path.is_file():  # reading a pipe could wait for ever
        with suppress(OSError), path.open("rb") as file:
            return file.read(3) == b"\x1f\x8b\x08"
    return False


def gunzipped_start(path: Path, n_bytes: int) -> bytes:
    with suppress(zlib.error, EOFError, OSError), gzip.open(path) as file:
        return file.read(n_bytes)
    return b""


def gunzipped(path: Path, companions: Iterable[Path]) -> Path:
    """A copy, with copies of its companions beside it."""
    scratch, room = _scratch_folder(path)
    for source in (*companions, path):
        copy = scratch / unzipped_name(source.name)
        reader = gzip.open if is_gzipped(source) else open
        try:
            with reader(source, "rb") as packed, copy.open("wb") as file:
                while piece := packed.read(1 << 20):
                    if (room := room - len(piece)) < 0:
                        raise OSError("it is too large")
                    file.write(piece)
        except (zlib.error, EOFError, OSError) as error:
            raise InputError(
                f"{source} cannot be unpacked here ({error}). Unpack it, or else copy it again."
            ) from error
    return copy


def unzipped(path: Path) -> Path:
    """Its folder has the zip's name, so that messages make sense."""
    scratch, room = _scratch_folder(path)
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if size > room or len(archive.infolist()) > _MOST_FILES:
                raise InputError(f"{path} is too large. Unpack it, and give one person's folder.")
            archive.extractall(folder := scratch / path.name)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        raise InputError(
            f"{path} cannot be unpacked here ({error}). Unpack it, and give its folder."
        ) from error
    return folder


def _scratch_folder(archive: Path) -> tuple[Path, int]:
    """Also the bytes that may be put into it."""
    scratch = Path(tempfile.mkdtemp(prefix="speller-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    _origins[scratch] = Path(as_given(str(archive))).parent
    return scratch, min(FILE_SIZE_LIMIT, shutil.disk_usage(scratch).free)
