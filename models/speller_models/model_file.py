"""The `.speller` file: the line `SPELLER-MODEL <version> <SHA-256 of the rest>`, then JSON.

Nothing in it is compressed or executable, so its size on disk bounds the work of opening it.
"""

import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_models.errors import ModelError
from speller_models.model import Model
from speller_models.schema import from_plain, known_part, to_plain

FORMAT_VERSION = 3
_SIZE_LIMIT = 64 << 20
_MAGIC = b"SPELLER-MODEL"
_FIRST_LINE = re.compile(_MAGIC + rb" (\d{1,6}) (\S+)\r?\n")
# Earlier releases refuse a field that they do not know. So later fields are saved among the names
# of the training recordings, as marks with which no file's name can begin.
_FINGERPRINT_MARK = "/eeg/"  # before each fingerprint
_TOO_SHORT_MARK = "/too-short"
_REMEDY = "Copy it again from the laptop, or train it again."


class NewerModelError(ModelError):
    """A model's file is sound, as far as can be told, but its format is a newer release's."""


def save_model(model: Model, path: Path | str) -> None:
    """Write a `.speller` file, whole or not at all."""
    if not isinstance(model, Model):
        raise ModelError("Give save_model the model first, and then the name of its file.")
    plain = to_plain(model)
    plain["trained_on"] += [_FINGERPRINT_MARK + each for each in plain.pop("fingerprints")]
    if plain["expected"].pop("too_short"):
        plain["trained_on"].append(_TOO_SHORT_MARK)
    body = json.dumps(plain, separators=(",", ":"), allow_nan=False).encode("ascii")
    digest = hashlib.sha256(body).hexdigest().encode("ascii")
    try:
        write_atomically(Path(path), b"%s %d %s\n%s" % (_MAGIC, FORMAT_VERSION, digest, body))
    except OSError as error:
        raise ModelError(
            f"{path} cannot be written: {error.strerror}. Choose another place for it."
        ) from error


def looks_like_model(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(_MAGIC)) == _MAGIC
    except OSError:
        return False


def load_model(path: Path | str) -> Model:
    """Read a `.speller` file of this version or any earlier one."""
    content = _read(Path(path))
    first_line = _FIRST_LINE.match(content)
    if not first_line:
        raise ModelError(
            f"{path} is not a speller model, or its start is damaged. "
            "Use a .speller file made by `speller train`."
        )
    if int(first_line[1]) > FORMAT_VERSION:
        raise NewerModelError(
            f"{path} was made by a newer version of the speller (model format "
            f"{int(first_line[1])}; this one reads {FORMAT_VERSION}). Update the speller here."
        )
    body = content[first_line.end() :]
    if hashlib.sha256(body).hexdigest().encode("ascii") != first_line[2]:
        raise ModelError(f"{path} is damaged: its checksum does not match. {_REMEDY}")
    try:
        # A release that adds a field without which the scores would be wrong raises the version.
        return _with_marks_read(from_plain(Model, known_part(Model, json.loads(body))))
    except (ValueError, OverflowError, RecursionError) as error:
        raise ModelError(f"{path} is damaged: {error} {_REMEDY}") from error


def _with_marks_read(saved: Model) -> Model:
    """The model with its marks parted from the names of its recordings, and put in their fields."""
    marked = [each for each in saved.trained_on if each.startswith(_FINGERPRINT_MARK)]
    marks = {*marked, _TOO_SHORT_MARK}
    if marks.isdisjoint(saved.trained_on):
        return saved
    return replace(
        saved,
        trained_on=tuple(each for each in saved.trained_on if each not in marks),
        expected=replace(saved.expected, too_short=_TOO_SHORT_MARK in saved.trained_on),
        fingerprints=tuple(each.removeprefix(_FINGERPRINT_MARK) for each in marked),
    )


def _read(path: Path) -> bytes:
    try:
        if path.stat().st_size > _SIZE_LIMIT:
            raise ModelError(
                f"{path} is larger than any model ({_SIZE_LIMIT >> 20} MB). "
                "Use a .speller file made by `speller train`."
            )
        if not path.is_file():  # reading a pipe could wait for ever
            raise ModelError(f"{path} is not a file. Use a .speller file made by `speller train`.")
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"{path} cannot be read: {error.strerror}. Check its name.") from error
