"""The `speller` command. Only the chosen subcommand's module is imported."""

import argparse
import gc
import importlib
import io
import json
import os
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import NoReturn

from speller_models.errors import unknown_name
from speller_runtime.commands import COMMANDS, Command, Outcome
from speller_runtime.errors import EXPLAINED, InputError
from speller_runtime.text.console import printable, tabulate, tell
from speller_runtime.version import full_version

_ENTRY_POINTS = "speller.commands"


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises InputError instead of exiting."""

    def error(self, message: str) -> NoReturn:
        hint = f"{self.epilog} " if self.epilog else ""
        raise InputError(f"{self.prog}: {message}. {hint}See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand, and return the exit status: 2 for an error explained to the user."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows console lacks some letters
    if not words or words[0] in ("-h", "--help", "help", "--version"):
        print(f"bedside-speller {full_version()}" if words == ["--version"] else _overview())
        return 0
    try:
        return _run(words[0], words[1:])
    except EXPLAINED as error:
        tell(str(error))
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as head, has closed the pipe
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _run(name: str, words: list[str]) -> int:
    commands = COMMANDS if name in COMMANDS else _all_commands()
    if name not in commands:
        raise InputError(unknown_name("command", name, list(commands)))
    try:
        return _run_command(name, commands[name], words)
    except ModuleNotFoundError as error:
        if name in COMMANDS:
            raise
        raise InputError(
            f"For that, `speller {name}` needs the laptop tools ({error.name} is missing). Install "
            "bedside-speller[tools]: in the project's folder, run pip install '.[tools]'."
        ) from error


def _run_command(name: str, command: Command, words: list[str]) -> int:
    module = _imported(command.module)
    parser = _Parser(prog=f"speller {name}", description=command.summary)
    module.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    # Python 3.11's parse_intermixed_args may take what follows -- for an option.
    arguments = parser.parse_args(words) if "--" in words else parser.parse_intermixed_args(words)
    outcome: Outcome = module.main(arguments)
    if arguments.json:
        print(json.dumps(outcome.data, allow_nan=False), flush=True)
    elif outcome.text:
        print(printable(outcome.text), flush=True)
    return outcome.status


def _imported(name: str) -> ModuleType:
    """Import a command, whose objects last for good, without looking for garbage among them.

    That would slow the start, and later make every full collection long enough to cost a frame.
    """
    if name not in sys.modules:
        gc.disable()
        try:
            importlib.import_module(name)
            gc.freeze()
        finally:
            gc.enable()
    return sys.modules[name]


def _all_commands() -> dict[str, Command]:
    from importlib.metadata import entry_points  # slow, and the device's commands never need it

    commands = dict(COMMANDS)
    for entry_point in entry_points(group=_ENTRY_POINTS):
        commands |= entry_point.load()
    return commands


def _overview() -> str:
    rows = [(f"  {name}", command.summary) for name, command in _all_commands().items()]
    return (
        "usage: speller COMMAND [options]\n\n"
        f"A P300 speller for people who cannot move or speak.\n\n{tabulate(rows)}\n\n"
        "`speller COMMAND --help` gives a command's options."
    )
