"""`speller studio`: serve the page for training and exporting in a browser."""

import argparse
import json
import signal
import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Thread

from speller_runtime.commands import Outcome, options
from speller_tools.sticks import StickList
from speller_tools.studio.starting import address_of_running, opened
from speller_tools.studio.store import FOLDER_VARIABLE, usual_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=options.within(int, 0, 65535), default=0, help="default: any free one")
    add("--no-browser", action="store_true", help="only print the address")
    about = "offer this folder too"
    add("--stick", type=Path, action="append", default=[], metavar="DIR", help=about)
    about = f"where patients are kept (default: ${FOLDER_VARIABLE}, or this user's data folder)"
    add("--patients", type=Path, metavar="DIR", help=about)


def main(arguments: argparse.Namespace) -> Outcome:
    patients = (arguments.patients or usual_folder()).absolute()
    # Whoever closes the page and starts the studio again wants to be back in the same one.
    wants_its_own = arguments.no_browser or arguments.json or arguments.port or arguments.stick
    if not wants_its_own and (url := address_of_running(patients)):
        webbrowser.open(url)
        return Outcome({"url": url}, f"The studio is already open at {url}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to end as Ctrl+C does
    with (
        opened(arguments.port, patients, StickList(arguments.stick)) as studio,
        suppress(KeyboardInterrupt),
    ):
        greeting = f"The studio is at {studio.url}\nEnd it on its page, or with Ctrl+C."
        print(json.dumps({"url": studio.url}) if arguments.json else greeting, flush=True)
        if not arguments.no_browser:
            Thread(target=webbrowser.open, args=[studio.url], daemon=True).start()
        studio.serve_forever()
    raise SystemExit(0)  # its one JSON object has been printed
