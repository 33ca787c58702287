"""Writing files to a stick: all of them, flushed and read back, or else none."""

import errno
import os
import sys
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_tools.sticks import Stick, StickError

# A file has such a name, which the device passes over, until every file has been read back.
_UNFINISHED = ".speller-unfinished-"
_CANNOT_FLUSH_FOLDERS = errno.EINVAL, errno.ENOTSUP, errno.EBADF


def write_files(
    stick: Stick, files: Mapping[Path, bytes], moves: Sequence[tuple[Path, Path]] = ()
) -> None:
    """Make each move, from a path to a free one, and write the files. Raises StickError.

    A file replaces any that still has its path. If anything fails, the stick is put back as it
    was, unless it has been pulled out. What is unfinished then is deleted by the next write.
    """
    stick.check(0)
    with stick.explaining_errors(), ExitStack() as undo:
        _delete_unfinished(stick)
        stick.check(sum(map(len, files.values())))
        undo.callback(_delete_unfinished, stick)
        renames = list(moves)
        for number, (path, content) in enumerate(files.items()):
            unfinished = stick.path / f"{_UNFINISHED}{number}"
            _fail_if_gone(stick)
            write_atomically(unfinished, content)
            if not holds(unfinished, content):
                _fail_if_gone(stick)
                raise StickError(
                    f"{path.name} did not read back as it was written. Try another stick."
                )
            renames.append((unfinished, path))
        for source, target in renames:
            _fail_if_gone(stick)
            _rename(stick, source, target, undo)
        for folder in {stick.path, *(path.parent for pair in renames for path in pair)}:
            _flush_folder(folder)
        _fail_if_gone(stick)
        undo.pop_all()


def holds(path: Path, content: bytes) -> bool:
    """Whether a file has this content on the stick itself, and not only in the laptop's cache.

    Windows has no simple way to drop the cached copy, so there a flushed file is read from it.
    """
    if not path.is_file() or path.stat().st_size != len(content):
        return False
    with path.open("rb") as file:
        if sys.platform == "linux":
            os.fsync(file.fileno())  # only pages that are on the stick can be dropped
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        elif sys.platform == "darwin":
            import fcntl

            with suppress(OSError):  # not every file system can empty the drive's own buffer
                fcntl.fcntl(file, fcntl.F_FULLFSYNC)
        return file.read() == content


def free_path(path: Path, taken: Sequence[Path]) -> Path:
    """The path, with a number added if one of `taken` has its name."""
    names = {folded(each.name) for each in taken}
    candidates = (path if n == 1 else path.with_stem(f"{path.stem}-{n}") for n in count(1))
    return next(each for each in candidates if folded(each.name) not in names)


def folded(name: str) -> str:
    """A name without differences of case or Unicode form, which Windows or macOS ignore."""
    return unicodedata.normalize("NFC", name).casefold()


def _rename(stick: Stick, source: Path, target: Path, undo: ExitStack) -> None:
    if not target.parent.is_dir():
        target.parent.mkdir()  # never its parents, which could be a stick that has gone
        undo.callback(_remove_folder, target.parent)
    replaces = target.exists()
    source.replace(target)
    if not replaces:  # otherwise the new file, which is whole, is better than none
        undo.callback(_rename_back, stick, source, target)


def _rename_back(stick: Stick, source: Path, target: Path) -> None:
    with suppress(OSError):
        _fail_if_gone(stick)
        target.rename(source)


def _remove_folder(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _delete_unfinished(stick: Stick) -> None:
    with suppress(OSError):
        for path in list(stick.path.glob(f"*{_UNFINISHED}*")):
            path.unlink(missing_ok=True)


def _fail_if_gone(stick: Stick) -> None:
    if not stick.is_there:
        raise OSError(errno.ENODEV, os.strerror(errno.ENODEV))


def _flush_folder(folder: Path) -> None:
    """As `sync_folder`, but a stick's failure is not passed over."""
    if sys.platform == "win32":  # it cannot open a folder
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_FLUSH_FOLDERS:
            raise
    finally:
        os.close(descriptor)
