"""Flags that several commands share."""

import argparse
import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from speller_models import Model
from speller_runtime.commands.sources import KINDS
from speller_runtime.recordings.folders import without_companions
from speller_runtime.recordings.opening import Hints, read_recording
from speller_runtime.recordings.recording import Recording
from speller_runtime.settings.file import load_settings
from speller_runtime.settings.sections import Settings
from speller_runtime.storage.data_folder import DataFolder, default_data_folder
from speller_runtime.text.arguments import number_fault
from speller_runtime.text.console import show_progress
from speller_runtime.text.languages import built_in_languages


def within(
    kind: type[float], least: float = -math.inf, most: float = math.inf
) -> Callable[[str], float]:
    """An argparse type for a number from `least` to `most`.

    Give no limits where the function that takes the flag checks them.
    """

    def parse(text: str) -> float:
        value: Any = text
        with suppress(ValueError):
            value = kind(text)
        if fault := number_fault(value, kind, least, most):
            raise argparse.ArgumentTypeError(fault)
        return kind(text)

    return parse


def settings_from(arguments: argparse.Namespace) -> Settings:
    """The data folder's settings, with the flags laid over them."""
    return with_flags(load_settings(DataFolder(arguments.data).settings_file), arguments)


def with_flags(settings: Settings, arguments: argparse.Namespace) -> Settings:
    flags = (getattr(arguments, name, None) for name in ("source", "paradigm", "language"))
    return settings.overridden(*flags)


def add_hints(parser: argparse.ArgumentParser) -> None:
    """Add the flags that supply what a recording's file does not state."""
    add = parser.add_argument_group("for files that do not explain themselves").add_argument
    for flag, metavar, about in (
        ("--targets", "M,...", "the markers of target flashes"),
        ("--nontargets", "M,...", "default: others of that kind"),
        ("--names", "Fz,...", "the channels' names, in order"),
        ("--channels", "Cz,...", "use only these"),
    ):
        add(flag, default=(), metavar=metavar, help=about)
    add("--rate", type=within(float), metavar="HZ", help="where a file states none")
    add("--board", metavar="B", help="a BrainFlow file's board, or an XDF file's EEG stream")
    add("--scale", type=within(float), metavar="X", help="multiply the EEG by this")


def read_with_hints(
    path: Path, arguments: argparse.Namespace, model: Model | None = None
) -> Recording:
    """Read a recording as the flags ask, keeping every channel that `model` uses."""
    hints = {hint: getattr(arguments, hint) for hint in Hints._fields if hint != "keep"}
    return read_recording(path, keep=model.channels if model else (), **hints)


def read_all(
    paths: Sequence[Path], arguments: argparse.Namespace, model: Model | None = None
) -> list[Recording]:
    recordings = []
    paths = without_companions(paths)
    for path in paths:
        recordings.append(read_with_hints(path, arguments, model))
        show_progress("Reading", len(recordings) / len(paths))
    return recordings


def add_data(parser: argparse.ArgumentParser) -> None:
    about = "the folder of settings, models and recordings (default: %(default)s)"
    parser.add_argument(
        "--data", type=Path, default=default_data_folder(), metavar="DIR", help=about
    )


def add_source(parser: argparse.ArgumentParser) -> None:
    about = f"{', '.join(KINDS)} (default: from the settings)"
    parser.add_argument("--source", metavar="S", help=about)


def add_paradigm(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paradigm", metavar="P", help="see `speller paradigms`")


def add_language(
    parser: argparse.ArgumentParser, default: str = "default: from the settings"
) -> None:
    codes = ", ".join(language.code for language in built_in_languages())
    about = f"{codes}, none, or a file of words ({default})"
    parser.add_argument("--language", metavar="L", help=about)


def add_window(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--window", type=_size, metavar="WxH", help="a window of this size, not fullscreen"
    )


def add_markers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lsl-markers", action="store_true", help="send flashes and selections as an LSL stream"
    )


def add_simulation(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=within(int, 0), metavar="K", help="makes the flashes and the EEG repeatable"
    )
    about = "the size of the simulated person's response (default: 1)"
    parser.add_argument(
        "--strength", type=within(float, 0, 100), default=1.0, metavar="X", help=about
    )


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{3,4})[x×](\d{3,4})", text.lower())
    if not match or min(int(match[1]), int(match[2])) < 240:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size like 800x480")
    return int(match[1]), int(match[2])
