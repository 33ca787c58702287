"""Writing a model to a USB stick for the device, and converting it to ONNX."""

import re
import shutil
import sys
import unicodedata
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from string import ascii_uppercase

from speller_models import Model, ModelError, load_model, save_model
from speller_models.schema import to_plain
from speller_runtime.errors import InputError
from speller_tools.training.graphs import graph_of

_REMOVABLE = 2  # what Windows' GetDriveType says of a stick


def as_onnx(model: Model) -> Model:
    """The model with its linear weights, if it has any, replaced by an equivalent graph."""
    return replace(model, linear=None, graph=graph_of(model.linear)) if model.linear else model


def file_name(model: Model) -> str:
    """A name from the model's person and date that is safe on any file system."""
    person = re.sub(r"\W+", "-", model.person).strip("-")[:40] or "model"
    return f"{person}-{re.sub(r'[^0-9]', '', model.created)[:14]}.speller"


def write_verified(model: Model, path: Path) -> None:
    """Save a usable model, and check that it reads back the same."""
    if not model.expected.usable:
        raise ModelError("This model found no usable response. Calibrate and train again first.")
    save_model(model, path)
    if to_plain(load_model(path)) != to_plain(model):
        raise ModelError(f"{path} did not read back as it was written. Try another stick.")


def write_beside_others(model: Model, stick: Path) -> Path:
    """Write a model to a stick without replacing any file, and return its path.

    The name is numbered if another file has it. A model that is there already is left as it is.
    """
    taken = {folded(path.name): path for path in stick.iterdir()}
    path = plain = stick / file_name(model)
    numbers = count(2)
    while other := taken.get(folded(path.name)):
        with suppress(ModelError):
            if model.expected.usable and to_plain(load_model(other)) == to_plain(model):
                return other
        path = plain.with_stem(f"{plain.stem}-{next(numbers)}")
    try:
        write_verified(model, path)
    except ModelError:
        with suppress(OSError):
            path.unlink()
        raise
    return path


def folded(name: str) -> str:
    """A name without differences of case or Unicode form, which Windows or macOS ignore."""
    return unicodedata.normalize("NFC", name).casefold()


def find_sticks() -> list[Path]:
    """The removable drives, or elsewhere than on Windows the mounted volumes, that have room."""
    if sys.platform == "win32":
        import ctypes

        drives = (f"{letter}:\\" for letter in ascii_uppercase)
        found = [Path(d) for d in drives if ctypes.windll.kernel32.GetDriveTypeW(d) == _REMOVABLE]
    else:
        patterns = ("Volumes/*", "media/*", "media/*/*", "run/media/*/*")
        found = [path for pattern in patterns for path in Path("/").glob(pattern)]
    return sorted(filter(_has_room, found))


def only_stick() -> Path:
    """The one stick that is plugged in. Raises InputError if there are none or several."""
    sticks = find_sticks()
    if len(sticks) != 1:
        seen = f"There are several: {', '.join(map(str, sticks))}" if sticks else "None was found"
        raise InputError(f"The model needs a USB stick. {seen}. Give the stick's folder.")
    return sticks[0]


def _has_room(path: Path) -> bool:
    try:
        mounted = sys.platform == "win32" or (path.is_mount() and not path.is_symlink())
        return mounted and shutil.disk_usage(path).free > 0
    except OSError:
        return False
