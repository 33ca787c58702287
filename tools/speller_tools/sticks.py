"""Finding the laptop's USB sticks, and telling whether one is locked, full or gone."""

import errno
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from string import ascii_uppercase

from speller_models import ModelError

# Where Linux and macOS mount sticks by themselves, and where people mount them by hand.
_AUTOMATIC_MOUNTS = ("/Volumes/*", "/media/*", "/media/*/*", "/run/media/*/*")
_MANUAL_MOUNTS = ("/mnt/*",)
_REMOVABLE = 2  # what Windows' GetDriveType says of a stick
_READ_ONLY_VOLUME = 0x80000  # a flag of its GetVolumeInformation
_FULL_ERRORS = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
_LOCKED_ERRORS = errno.EROFS, errno.EACCES, errno.EPERM


class StickError(ModelError):
    """A stick cannot be written. It is a ModelError, as a failed export has always been."""

    n_needed = 0  # bytes, if it is known to lack the room for them


class Stick:
    """A stick, or any folder to write to, as it was when this was made.

    A stick that is pulled out can leave an empty folder in its place, and another stick can take
    its name. Either has another identity.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._identity = None if _is_empty_mount_point(path) else _identity_of(path)

    @property
    def is_there(self) -> bool:
        return self._identity is not None and _identity_of(self.path) == self._identity

    def check_is_there(self) -> None:
        if not self.is_there:
            raise StickError(
                f"There is no stick at {self.path}. Put it in, or choose another place."
            )

    def check(self, n_bytes: int = 1) -> None:
        """Raise StickError unless it can take this many bytes."""
        self.check_is_there()
        with self.explaining_errors():
            if _is_locked(self.path):
                raise self._locked()
            free = shutil.disk_usage(self.path).free
        if free < n_bytes:
            sizes = f": this needs {size_in_words(n_bytes)}, and {size_in_words(free)} is free"
            error = self._full(sizes if free else "")
            error.n_needed = n_bytes
            raise error

    def fault(self, n_bytes: int = 1) -> str:
        """Why it cannot take this many bytes, with the remedy. Empty if it can."""
        try:
            self.check(n_bytes)
        except StickError as error:
            return str(error)
        return ""

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Turn an OSError into a StickError that names its cause."""
        try:
            yield
        except OSError as error:
            if not self.is_there:
                raise StickError(
                    f"The stick at {self.path} was taken out before the end. "
                    "Put it in, and write it again."
                ) from error
            if error.errno in _FULL_ERRORS:
                raise self._full() from error
            if error.errno in _LOCKED_ERRORS:
                raise self._locked() from error
            raise StickError(
                f"{self.path} cannot be written: {error.strerror}. The stick may be loose or "
                "damaged. Put it in again, or use another."
            ) from error

    def _full(self, sizes: str = "") -> StickError:
        return StickError(
            f"{self.path} is full{sizes}. Delete something from it, or use another stick."
        )

    def _locked(self) -> StickError:
        return StickError(
            f"{self.path} is locked, or this laptop may not write to it. If the stick has a "
            "switch, slide that and put it in again. Otherwise use another stick."
        )


class StickList:
    """Lists the sticks that are in, and `folders` that stand for sticks."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        self._folders = folders
        self._mount_points = set(filter(os.path.ismount, folders))

    def __call__(self) -> list[Path]:
        mounted = set(filter(os.path.ismount, self._folders))
        self._mount_points |= mounted
        pulled_out = self._mount_points - mounted
        folders = [path for path in self._folders if path not in pulled_out]
        listed = dict.fromkeys([*folders, *mounted_sticks()])
        return [path for path in listed if Stick(path).is_there]


def mounted_sticks() -> list[Path]:
    """The removable drives, or elsewhere than on Windows the mounted volumes, in any state."""
    if sys.platform == "win32":
        import ctypes

        drives = (f"{letter}:\\" for letter in ascii_uppercase)
        found = [Path(d) for d in drives if ctypes.windll.kernel32.GetDriveTypeW(d) == _REMOVABLE]
    else:
        paths = (path for each in _AUTOMATIC_MOUNTS for path in Path("/").glob(each[1:]))
        found = list(filter(os.path.ismount, paths))  # which a link is not
    return sorted(filter(is_folder, found))  # a card reader is a drive even when it is empty


def is_folder(path: Path) -> bool:
    """As `Path.is_dir`, which raises an error for a stick that does not answer."""
    return _identity_of(path) is not None


def size_in_words(n_bytes: int) -> str:
    return f"{n_bytes / 1e6:,.1f} MB" if n_bytes >= 1e6 else f"{n_bytes / 1e3:.0f} kB"


def _identity_of(folder: Path) -> tuple[int, int] | None:
    """A folder's volume and its number there, or None if it cannot be reached."""
    try:
        status = folder.stat()
        return (status.st_dev, status.st_ino) if folder.is_dir() else None
    except OSError:
        return None


def _is_empty_mount_point(folder: Path) -> bool:
    """Whether this is an empty folder of the laptop's own, in a place where sticks are mounted."""
    if sys.platform == "win32":  # a drive's letter goes with its stick
        return False
    try:
        folder = folder.resolve()
        if not any(map(folder.match, _AUTOMATIC_MOUNTS + _MANUAL_MOUNTS)):
            return False
        on_a_stick = any(os.path.ismount(each) and _is_a_sticks(each) for each in folder.parents)
        return not (on_a_stick or os.path.ismount(folder) or any(folder.iterdir()))
    except OSError:
        return False


def _is_a_sticks(mount_point: Path) -> bool:
    return any(map(mount_point.match, _AUTOMATIC_MOUNTS))


def _is_locked(folder: Path) -> bool:
    if sys.platform == "win32":  # where os.access calls every folder writable
        import ctypes

        flags = ctypes.c_ulong()
        ctypes.windll.kernel32.GetVolumeInformationW(
            folder.absolute().anchor, None, 0, None, None, ctypes.byref(flags), None, 0
        )
        return bool(flags.value & _READ_ONLY_VOLUME)
    return not os.access(folder, os.W_OK)
