"""`speller install`: make a Raspberry Pi start the speller at boot, or undo that."""

import argparse
from functools import partial
from pathlib import Path
from subprocess import CalledProcessError

from speller_bridge.naming import UNUSED
from speller_runtime.commands import Outcome, options
from speller_runtime.commands.sources import NO_NETWORK, make_source, needs_bluetooth
from speller_runtime.errors import InputError
from speller_runtime.settings.file import change_setting
from speller_runtime.settings.sections import ROTATIONS, Settings
from speller_runtime.storage.data_folder import SERVICE_DATA, DataFolder
from speller_runtime.system import installation
from speller_runtime.system.installation import Step
from speller_runtime.text.arguments import listed

_SECTIONS = {"source": "amplifier", "channels": "amplifier", "rotation": "screen"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--root", type=Path, default=Path("/"), metavar="DIR", help="a mounted system to set up"
    )
    parser.add_argument("--dry-run", action="store_true", help="list the steps, and change nothing")
    parser.add_argument("--uninstall", action="store_true", help="undo it, keeping patients' data")
    about = "write the units here, and restart nothing, as scripts/set-up-pi does for an update"
    parser.add_argument("--stage", type=Path, metavar="DIR", help=about)
    options.add_source(parser)
    about = f"the electrode on each input, with {UNUSED} for one that is not used"
    parser.add_argument("--channels", type=listed, metavar="Fz,...", help=about)
    parser.add_argument(
        "--rotation", type=int, choices=ROTATIONS, help="turn the picture clockwise, in degrees"
    )
    about = "the GPIO number of a plain switch that closes to ground, or 0 for none"
    parser.add_argument("--switch-pin", type=options.within(int, 0, 27), metavar="N", help=about)


def main(arguments: argparse.Namespace) -> Outcome:
    root = arguments.root.resolve()
    if arguments.uninstall:
        steps = list(installation.uninstall_steps(root))
        ending = f"The patients' data stays in {SERVICE_DATA}."
    else:
        if not arguments.dry_run:
            installation.check_reachable(root)
        try:
            steps, ending = _plan(root, arguments)
        except PermissionError as error:
            raise InputError(f"Could not read {error.filename}. Run it with sudo.") from error
    for step in () if arguments.dry_run else steps:
        try:
            step.do()
        except (OSError, CalledProcessError) as error:
            remedy = "Run it with sudo." if isinstance(error, PermissionError) else "Mend that."
            raise InputError(f"Could not {step.description}: {error}. {remedy}") from error
    descriptions = [step.description for step in steps]
    done = "Removed." if arguments.uninstall else "Installed."
    ending = "Nothing was changed." if arguments.dry_run else f"{done} {ending}"
    return Outcome({"steps": descriptions}, "\n".join([*descriptions, ending]))


def _plan(root: Path, arguments: argparse.Namespace) -> tuple[list[Step], str]:
    """The installation's steps, none of them done yet, and the sentence to print after them."""
    data = DataFolder(root / SERVICE_DATA.relative_to("/"))
    steps = [] if data.settings_file.exists() else [Step(f"make {data.path}", data.prepare)]
    settings = data.settings()
    for name, section in _SECTIONS.items():
        value = getattr(arguments, name)
        if value is None:
            continue
        try:
            settings = settings.changed(section, name, value)
        except ValueError as error:
            raise InputError(f"--{name} cannot be used: {error}") from error
        shown = ", ".join(value) if name == "channels" else value
        choose = partial(change_setting, data.settings_file, section, name, value)
        steps.append(Step(f"set the {name} to {shown}", choose))
    source = settings.amplifier.source
    if source.strip().lower().startswith("lsl:"):
        raise InputError(NO_NETWORK)
    if arguments.source:
        make_source(Settings().changed("amplifier", "source", source))  # refuses an unknown name
    pin = installation.switch_pin(root) if arguments.switch_pin is None else arguments.switch_pin
    if pin and pin == settings.sound.relay_pin:  # a press would short the driven pin to ground
        raise InputError(
            f"GPIO {pin} cannot both read the switch and drive the nurse-call relay. "
            "Choose another --switch-pin, or another relay_pin in the settings."
        )
    pin_steps = list(installation.switch_steps(root, pin))
    steps += pin_steps
    ending = "The speller starts at the next boot."
    if pin and pin_steps:
        ending += " Restart the Pi, and then set the switch up in the speller's menu."
    if not source:
        ending += " It looks for a serial amplifier by itself; any other needs --source."
    stage = arguments.stage and arguments.stage.resolve()
    files = installation.file_steps(root, needs_bluetooth(source), stage)
    return [*files, *steps, *installation.starting_steps(root, stage)], ending
