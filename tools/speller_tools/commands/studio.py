"""`speller studio`: serve the page for training and exporting in a browser."""

import argparse
import json
import signal
import webbrowser
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from speller_runtime.commands import Outcome, options
from speller_runtime.errors import InputError
from speller_tools.exporting import find_sticks
from speller_tools.studio.server import Studio
from speller_tools.studio.workbench import Workbench


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=options.within(int, 0, 65535), default=0, help="default: any free one")
    add("--no-browser", action="store_true", help="only print the address")
    about = "offer this folder too"
    add("--stick", type=Path, action="append", default=[], metavar="DIR", help=about)


def main(arguments: argparse.Namespace) -> Outcome:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the copies are deleted
    with TemporaryDirectory(prefix="speller-", ignore_cleanup_errors=True) as folder:
        try:
            studio = Studio(
                arguments.port, Workbench(Path(folder)), lambda: arguments.stick + find_sticks()
            )
        except OSError as error:
            raise InputError(
                f"The port cannot be used: {error.strerror}. Leave out --port."
            ) from error
        with studio, suppress(KeyboardInterrupt):
            greeting = f"The studio is at {studio.url}\nCtrl+C ends it."
            print(json.dumps({"url": studio.url}) if arguments.json else greeting, flush=True)
            if not arguments.no_browser:
                Thread(target=webbrowser.open, args=[studio.url], daemon=True).start()
            studio.serve_forever()
    raise SystemExit(0)  # its one JSON object has been printed
