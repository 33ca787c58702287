"""Zips and gzipped files, unpacked into folders that last until the program ends."""

import atexit
import gzip
import os
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.zips import ZIP_ERRORS, TooLarge, open_zip

_MOST_FILES = 10_000
_origins: dict[Path, Path] = {}  # by scratch folder: the folder that held the archive


def with_original_paths(text: str) -> str:
    """Rewrite scratch paths in a message, as if each unpacked file lay beside its archive."""
    for scratch, origin in _origins.items():
        text = text.replace(f"{scratch}{os.sep}", str(origin / "x")[:-1])
    return text


def unzipped_name(name: str) -> str:
    """A file's name once it is gunzipped: `a.csv.gz` is `a.csv`, and `a.xdfz` is `a.xdf`."""
    return re.sub(r"(?i)(?<=.)\.gz\Z|(?<=\.xdf)z\Z", "", name)


def is_gzipped(path: Path) -> bool:
    if path.is_file():  # reading a pipe could wait for ever
        with suppress(OSError), path.open("rb") as file:
            return file.read(3) == b"\x1f\x8b\x08"
    return False


def gunzipped_start(path: Path, n_bytes: int) -> bytes:
    """The first bytes of a gzipped file's content, or none if it is damaged."""
    with suppress(zlib.error, EOFError, OSError), gzip.open(path) as file:
        return file.read(n_bytes)
    return b""


def gunzipped(path: Path, companions: Iterable[Path]) -> Path:
    """Unpack a file and its companions into a scratch folder, and return the file's copy."""
    scratch, bytes_left = _scratch_folder(path)
    for source in (*companions, path):
        copy = scratch / unzipped_name(source.name)
        reader = gzip.open if is_gzipped(source) else open
        try:
            with reader(source, "rb") as packed, copy.open("wb") as file:
                while piece := packed.read(1 << 20):
                    bytes_left -= len(piece)
                    if bytes_left < 0:
                        raise OSError("it is too large")
                    file.write(piece)
        except (zlib.error, EOFError, OSError) as error:
            raise InputError(
                f"{source} cannot be unpacked here ({error}). Unpack it, or else copy it again."
            ) from error
    return copy


def unzipped(path: Path) -> Path:
    """Unpack a zip into a scratch folder, named after it so that messages make sense."""
    scratch, bytes_left = _scratch_folder(path)
    folder = scratch / path.name
    try:
        with open_zip(path, _MOST_FILES, bytes_left) as archive:
            archive.extractall(folder)
    except TooLarge as error:
        raise InputError(
            f"{path} is too large. Unpack it, and give one person's folder."
        ) from error
    except (*ZIP_ERRORS, OSError) as error:
        raise InputError(
            f"{path} cannot be unpacked here ({error}). Unpack it, and give its folder."
        ) from error
    return folder


def _scratch_folder(archive: Path) -> tuple[Path, int]:
    """A new folder that is deleted at exit, and the number of bytes that may be put in it."""
    scratch = Path(tempfile.mkdtemp(prefix="speller-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    _origins[scratch] = Path(with_original_paths(str(archive))).parent
    return scratch, min(FILE_SIZE_LIMIT, shutil.disk_usage(scratch).free)
