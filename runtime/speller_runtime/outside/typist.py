"""Typing through the keyboard cable, and saying how that failed. These calls block.

The port is found and opened anew for each request, so the cable may come and go between them.
"""

import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from threading import Event

from speller_bridge.drivers.cyton import DONGLE
from speller_bridge.drivers.usb_ports import device_of, usb_port_names
from speller_models.wording import Text, joined, or_else
from speller_runtime.errors import InputError
from speller_runtime.outside.ch9329 import Ch9329, KeyMayBeHeld, NoAnswer, NoChip
from speller_runtime.outside.keyboard_layouts import LAYOUTS, KeyboardLayout, usual_layout
from speller_runtime.outside.keystrokes import (
    CAPS_LOCK,
    Keystroke,
    keystrokes_for_key,
    keystrokes_for_text,
)
from speller_runtime.settings.outside import ComputerSettings

NO_CABLE = Text("The keyboard cable is not in its socket on the speller.")
NO_COMPUTER = Text("The computer does not answer. It may be asleep, or its cable may be out.")
CAPS_LOCK_ON = Text("Caps Lock must be switched off on the computer.")
SET_UP_AGAIN = Text("The keyboard cable must be set up again.")
NOT_BEGUN = Text("Nothing was typed.")
PART_WAY = Text("The typing stopped part-way.")
KEY_MAY_BE_HELD = joined(PART_WAY, Text("If a key repeats, unplug the cable from the computer."))

_CHARACTERS_A_CHECK = 16  # the chip may acknowledge keys that no computer takes
_LED_SECONDS = 0.5  # for the computer to put its Caps Lock light out


def type_text(settings: ComputerSettings, language: str, text: str, stopping: Event) -> None:
    characters = keystrokes_for_text(text, _layout(settings, language))
    _type(settings.port, characters, stopping)


def press_key(
    settings: ComputerSettings, language: str, key: str, modifiers: Collection[str], stopping: Event
) -> None:
    keystrokes = keystrokes_for_key(key, modifiers, _layout(settings, language))
    _type(settings.port, [keystrokes], stopping)


def possible_ports() -> list[str]:
    """The ports that could be the cable. A Cyton would take any byte for a command."""
    return usb_port_names(except_for=DONGLE)


def check_cable(port: str) -> None:
    """Release every key. Raises InputError unless the cable and its computer answer."""
    with _connected(port):
        pass


def _layout(settings: ComputerSettings, language: str) -> KeyboardLayout:
    code = settings.layout.strip().lower() or usual_layout(language)
    if code not in LAYOUTS:
        raise InputError(SET_UP_AGAIN)
    return LAYOUTS[code]


@contextmanager
def _connected(port: str) -> Iterator[Ch9329]:
    device = device_of(port)
    if not device:
        raise InputError(NO_CABLE)
    try:
        with closing(Ch9329(device)) as chip:
            if not chip.status().connected:
                raise InputError(NO_COMPUTER)
            yield chip
    except PermissionError as error:
        remedy = f"This user may not open {device}. Add the user to the group dialout."
        raise InputError(or_else(remedy, SET_UP_AGAIN)) from error
    except NoChip as error:
        raise InputError(NO_CABLE) from error
    except NoAnswer as error:  # a chip that the computer powers is silent without it
        raise InputError(NO_COMPUTER) from error


def _type(port: str, characters: Sequence[Sequence[Keystroke]], stopping: Event) -> None:
    if stopping.is_set():
        raise InputError(NOT_BEGUN)
    with _connected(port) as chip:
        _make_ready(chip)
        if stopping.is_set():
            raise InputError(NOT_BEGUN)
        try:
            is_whole = _send(chip, characters, stopping)
        except KeyMayBeHeld as error:
            raise InputError(KEY_MAY_BE_HELD) from error
        except NoAnswer as error:
            raise InputError(PART_WAY) from error
        except InputError as error:
            raise InputError(joined(PART_WAY, str(error))) from error
    if not is_whole:
        raise InputError(PART_WAY)


def _send(chip: Ch9329, characters: Sequence[Sequence[Keystroke]], stopping: Event) -> bool:
    """Type the characters. Return False if that was stopped before the last."""
    for number, keystrokes in enumerate(characters, start=1):
        if stopping.is_set():
            return False
        for keystroke in keystrokes:  # no stop among them, or a dead key would be left waiting
            chip.tap(*keystroke)
        if number % _CHARACTERS_A_CHECK == 0 or number == len(characters):
            _make_ready(chip)
    return True


def _make_ready(chip: Ch9329) -> None:
    """Check that the computer is there, and switch its Caps Lock off.

    Shift would not undo Caps Lock on a Mac, or for the digits of a French keyboard on Windows.
    """
    status = chip.status()
    if not status.connected:
        raise InputError(NO_COMPUTER)
    if not status.caps_lock:
        return
    chip.tap(CAPS_LOCK.usage, long=True)  # a Mac ignores a brief one
    deadline = time.perf_counter() + _LED_SECONDS
    while chip.status().caps_lock:
        if time.perf_counter() > deadline:
            raise InputError(CAPS_LOCK_ON)
