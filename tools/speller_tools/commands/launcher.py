"""`speller launcher`: make the icon that starts the studio with a double click."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from speller_runtime.commands import Outcome
from speller_tools.launcher import make_launchers
from speller_tools.launcher.contents import NAME


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none of its own."""


def main(arguments: argparse.Namespace) -> Outcome:
    # Missing laptop tools are better reported now than at the first double click.
    import_module("speller_tools.interface.reporting")
    # The link is not resolved, since its target is a Python without this environment's packages.
    files = [str(path) for path in make_launchers(Path(sys.executable))]
    text = "\n  ".join([f"Double-click {NAME} to start the studio. It is at:", *files])
    return Outcome({"files": files}, text)
