"""The runtime's errors whose messages are written for the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from speller_bridge import SourceError
from speller_models import ModelError


class InputError(Exception):
    """A file, flag or setting cannot be used. The message names the cause and the remedy."""


class DeviceFault(Exception):
    """A fault of the sound, the relay or the disk. Its message is for the caregiver."""


# Faults whose message is written for the user, and is shown without a traceback.
EXPLAINED = (InputError, ModelError, SourceError)


def check_range(name: str, value: float, least: float, most: float) -> None:
    """Raise ValueError unless `value` is from `least` to `most`, inclusive."""
    if not least <= value <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, not {value:g}.")


@contextmanager
def writing_to(path: Path, remedy: str = "Check its folder.") -> Iterator[None]:
    """Turns an OSError into a message for the user."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. {remedy}") from error
