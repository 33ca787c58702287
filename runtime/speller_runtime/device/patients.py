"""Each patient's folder: their models, and their message."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path

from speller_models import Model, ModelError, load_model, save_model
from speller_models.atomic import make_private_folder, write_atomically
from speller_models.schema import from_plain, to_plain
from speller_runtime.appliance.services import Patient
from speller_runtime.spelling.message import STATE_VERSION, Message

_KEPT_MODELS = 10
# Written one after the other, so that a card that damages one still has the other.
_MESSAGE_FILES = ("message.json", "message.copy.json")


def slug(name: str) -> str:
    """Enough of a name to know it by, and safe in a path."""
    return re.sub("[^a-z0-9]+", "-", name.casefold())[:30]


def patient_names(data: Path) -> list[str]:
    names = []
    for path in sorted(data.glob("patients/*/name.txt")):
        with suppress(OSError):
            names.append(path.read_text("utf-8", "replace"))
    return names


class PatientFolder:
    def __init__(self, data: Path, name: str) -> None:
        self.name = " ".join(name.split())
        digest = hashlib.sha256(self.name.casefold().encode(errors="replace")).hexdigest()[:8]
        self.path = data / "patients" / f"{slug(self.name) or 'patient'}-{digest}"

    def load(self) -> Patient:
        """Never raises: what cannot be read becomes a notice."""
        notices: list[str] = []
        models = self._newest_models(notices)
        model, earlier = [*models, None, None][:2]
        return Patient(self.name, self._read_message(notices), model, earlier, tuple(notices))

    def save_message(self, message: Message) -> None:
        self._create()
        content = json.dumps(to_plain(message)).encode()
        for name in _MESSAGE_FILES:
            write_atomically(self.path / name, content)

    def install(self, model: Model) -> None:
        """The newest file is the model in use, so one atomic write installs or restores."""
        self._create()
        files = self._model_files()
        number = int(files[0].stem.split("-")[1]) + 1 if files else 1
        save_model(model, self.path / f"model-{number:06}.speller")
        for old in files[_KEPT_MODELS - 1 :]:
            old.unlink()

    def take_over(self, other: "PatientFolder") -> None:
        """The first model with a name is for the patient who had none, so their things follow."""
        if other.name or self.path.exists() or not other.path.exists():
            return
        patient = other.load()
        self.save_message(patient.message)
        if patient.model:
            self.install(patient.model)

    def has(self, model: Model) -> bool:
        """By content, since installing writes it in today's format."""
        return to_plain(model) in map(to_plain, self._newest_models([]))

    def _create(self) -> None:
        if not (self.path / "name.txt").exists():
            make_private_folder(self.path)
            write_atomically(self.path / "name.txt", self.name.encode(errors="replace"))

    def _model_files(self) -> list[Path]:
        try:
            return sorted(self.path.glob(f"model-{'[0-9]' * 6}.speller"), reverse=True)
        except OSError:
            return []

    def _newest_models(self, notices: list[str]) -> list[Model]:
        models: list[Model] = []
        damaged = False
        for path in self._model_files():
            try:
                models.append(load_model(path))
            except ModelError:
                damaged = damaged or not models
            if len(models) == 2:
                break
        if damaged:
            fallback = ", so an earlier one is in use" if models else ""
            notices.append(f"The model is damaged{fallback}. Install it again from a stick.")
        return models

    def _read_message(self, notices: list[str]) -> Message:
        unreadable = []
        for path in (self.path / name for name in _MESSAGE_FILES):
            try:
                message = from_plain(Message, json.loads(path.read_bytes()))
            except (FileNotFoundError, NotADirectoryError):
                continue
            except (OSError, ValueError):
                message = None
            if message and message.format == STATE_VERSION:
                return message
            unreadable.append(path)
        for path in unreadable:  # set aside, or the next letter would overwrite it
            with suppress(OSError):
                path.replace(path.with_suffix(f".unreadable-{path.stat().st_mtime_ns}"))
        if unreadable:
            notices.append("The saved message could not be read. Ask the patient to repeat it.")
        return Message()
