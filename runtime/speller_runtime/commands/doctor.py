"""`speller doctor`: run the checks in `checkup`, and report each one's result."""

import argparse
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import TypedDict

from speller_runtime.commands import Outcome, options
from speller_runtime.commands.checkup import Checkup
from speller_runtime.commands.sources import needs_bluetooth
from speller_runtime.errors import EXPLAINED, DeviceFault
from speller_runtime.storage.data_folder import SERVICE_DATA, DataFolder
from speller_runtime.system import service_check
from speller_runtime.text.console import tabulate, tell

_CHECKS = "settings display controls switch sound headphones amplifier model disk stick clock power"
_FAULTS = (*EXPLAINED, DeviceFault)


class _Result(TypedDict):
    """One check's result, as --json prints it."""

    name: str
    ok: bool
    detail: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser)
    parser.add_argument("--model", type=Path, metavar="M", help="default: the patient's own")
    options.add_data(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    data = DataFolder(arguments.data)
    settings = data.settings()
    results = []
    on_the_device = service_check.is_installed() and not service_check.is_stand_in()
    if on_the_device:
        bluetooth = needs_bluetooth(settings.amplifier.source)
        results.append(_try("service", lambda: service_check.check_service(bluetooth)))
    # The service could not read another folder, or a model from outside its own.
    if on_the_device and not os.geteuid() and data.path == SERVICE_DATA and not arguments.model:
        results += _check_as_the_service(arguments.source)
    else:
        checkup = Checkup(data, options.with_flags(settings, arguments), arguments.model)
        results += [_try(name, getattr(checkup, name)) for name in _CHECKS.split()]
        if checkup.has_outside():
            results.append(_try("outside", checkup.outside))
    healthy = all(result["ok"] for result in results)
    rows = [(each["name"], "ok" if each["ok"] else "FAULT", each["detail"]) for each in results]
    return Outcome({"ok": healthy, "checks": results}, tabulate(rows), 0 if healthy else 1)


def _try(name: str, check: Callable[[], str]) -> _Result:
    try:
        return _Result(name=name, ok=True, detail=check())
    except _FAULTS as error:
        return _Result(name=name, ok=False, detail=str(error))


def _check_as_the_service(source: str | None) -> list[_Result]:
    """Run the checks in place of the installed service, with its permissions."""
    tell("The speller stops during the check, so the patient cannot call. It restarts by itself.")
    words = ["doctor", "--json", f"--data={SERVICE_DATA}"]
    done = service_check.run_in_its_place([*words, f"--source={source}"] if source else words)
    try:
        results: list[_Result] = json.loads(done.stdout)["checks"]
    except ValueError:
        cause = (done.stderr.strip().splitlines() or [f"status {done.returncode}"])[-1]
        detail = f"The speller cannot run ({cause}). Run sudo scripts/set-up-pi again."
        return [_Result(name="start", ok=False, detail=detail)]
    return results
