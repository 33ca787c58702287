"""Writing a model and a patient's prepared files to a USB stick, and converting a model to ONNX."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from speller_models import Model, ModelError, load_model, save_model
from speller_models.schema import to_plain
from speller_runtime.errors import InputError
from speller_runtime.storage.prepared_folders import folder_name_for, owner_id_of
from speller_tools.stick_writing import folded, free_path, holds, write_files
from speller_tools.sticks import Stick, mounted_sticks
from speller_tools.training.graphs import graph_of

EARLIER_FOLDER = "earlier"  # in a patient's folder. The device does not look into it.


class Exported(NamedTuple):
    """Where an export's files are on the stick."""

    model: Path | None
    folder: Path | None  # of the prepared files
    n_moved: int  # files that were in that folder before, and are now in its EARLIER_FOLDER

    def is_on(self, stick: Stick) -> bool:
        """Whether the stick is still in, and still has the model and the folder."""
        paths = filter(None, (self.model, self.folder))
        return stick.is_there and all(map(os.path.exists, paths))


def as_onnx(model: Model) -> Model:
    """The model with its linear weights, if it has any, replaced by an equivalent graph."""
    return replace(model, linear=None, graph=graph_of(model.linear)) if model.linear else model


def file_name(model: Model) -> str:
    """A name from the model's person and date that is safe on any file system."""
    person = re.sub(r"\W+", "-", model.person).strip("-")[:40] or "model"
    return f"{person}-{re.sub(r'[^0-9]', '', model.created)[:14]}.speller"


def write_verified(model: Model, path: Path) -> None:
    """Save a usable model, in place of any file at `path`, and check that it reads back."""
    write_files(Stick(path.parent), {path: _content_of(model)})


def write_beside_others(model: Model, stick: Path) -> Path:
    """Write a model to a stick without replacing any file, and return its path."""
    path = export(Stick(stick), model).model
    assert path
    return path


def export(
    stick: Stick, model: Model | None, person: str = "", prepared: Mapping[str, bytes] = {}
) -> Exported:
    """Write a model, and the files that were prepared for `person`, by name. Raises ModelError.

    Nothing on the stick is replaced, and what is there already is not written again. The model's
    name is numbered if another file has it. The person's folder ends up with just these files.
    """
    content = _content_of(model) if model else b""
    files: dict[Path, bytes] = {}
    moves = []
    model_path = None
    folder = None
    stick.check(0)
    with stick.explaining_errors():
        entries = sorted(stick.path.iterdir())
        if model:
            model_path = _path_for(stick.path / file_name(model), content, entries)
            if model_path not in entries:
                files[model_path] = content
        if prepared:
            folder = _folder_for(stick.path / folder_name_for(person), entries)
            wanted = {folder / name: each for name, each in prepared.items()}
            missing = {path: each for path, each in wanted.items() if not holds(path, each)}
            moves = _moves_to_earlier(folder, but=[path for path in wanted if path not in missing])
            files |= missing
    write_files(stick, files, moves)
    return Exported(model_path, folder, len(moves))


def find_sticks() -> list[Path]:
    """The sticks that are neither locked nor full."""
    return [path for path in mounted_sticks() if not Stick(path).fault()]


def only_stick() -> Path:
    """The one stick that can be written. Raises InputError if there are none or several."""
    sticks = find_sticks()
    if len(sticks) == 1:
        return sticks[0]
    if not sticks and (faults := [Stick(path).fault() for path in mounted_sticks()]):
        raise InputError(" ".join(faults))
    seen = f"There are several: {', '.join(map(str, sticks))}" if sticks else "None was found"
    raise InputError(f"The model needs a USB stick. {seen}. Give the stick's folder.")


def _content_of(model: Model) -> bytes:
    """The bytes of a usable model's file, once they have loaded as the same model."""
    if not model.expected.usable:
        if model.expected.too_short:
            raise ModelError(
                f"{model.expected.in_words()} This model selects nothing. Calibrate for longer, "
                "and train again."
            )
        raise ModelError("This model found no usable response. Calibrate and train again first.")
    with TemporaryDirectory() as folder:
        path = Path(folder, "model.speller")
        save_model(model, path)
        if to_plain(load_model(path)) != to_plain(model):
            raise ModelError("The model did not read back as it was written. Train it again.")
        return path.read_bytes()


def _path_for(usual: Path, content: bytes, entries: list[Path]) -> Path:
    """The entry that has this content under the usual name or a numbered one, or a free path."""
    alike = (path for path in entries if folded(path.name).startswith(folded(usual.stem)))
    same = (path for path in alike if path.suffix.lower() == usual.suffix and holds(path, content))
    return next(same, None) or free_path(usual, entries)


def _folder_for(usual: Path, entries: list[Path]) -> Path:
    """The patient's folder, which may have been made when their name had other capitals."""
    own = (path for path in entries if owner_id_of(path) == owner_id_of(usual) and path.is_dir())
    return next(own, usual)


def _moves_to_earlier(folder: Path, but: list[Path]) -> list[tuple[Path, Path]]:
    """The moves that clear a folder of its other files, which a family may have worked on."""
    earlier = folder / EARLIER_FOLDER
    staying = {folded(path.name) for path in but}
    taken = list(earlier.glob("*"))
    moves = []
    for path in sorted(folder.glob("[!.]*")):
        if path.is_file() and folded(path.name) not in staying:
            taken.append(free_path(earlier / path.name, taken))
            moves.append((path, taken[-1]))
    return moves
