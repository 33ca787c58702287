"""Setting up the keyboard cable, by which the patient types on a computer."""

import math
from dataclasses import replace

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import BACK, Dialogs
from speller_runtime.caregiving.outside_edges import LayoutChoice
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.settings.outside import ComputerSettings
from speller_runtime.spelling.scene import Flow, only_while

TITLE = Text("Computer")
_DANGER = Text(
    "The cable joins the speller electrically to the computer. If a headset, headphones or a "
    "switch is wired to the speller, a fault could give the patient a deadly shock. Then use a "
    "medical USB isolator, or run the computer on its battery with no other cable. A radio "
    "headset on its battery is not joined."
)
_PLUG_IN = Text(
    "Pull the CH9329 cable out, if it is in. Plug it into the computer, and then into the speller. "
    "If nothing happens, swap its ends. Always use the same socket."
)
_LOOK_SECONDS = 0.3
_SETTLING_SECONDS = 2.0  # for the computer to accept a new keyboard


def set_up_computer(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """Find the cable, try a layout and keep both. A cable that is set up can be switched off."""
    try:
        if _saved(state).port:
            buttons = BACK, Text("Switch it off"), Text("Set it up again")
            detail = Text("The patient can type on the computer.")
            chosen = yield from dialogs.ask(TITLE, buttons, detail)
            if chosen == 1:
                _save(state, ComputerSettings())
            if chosen != 2:
                return
        title = Text("Electrical safety")
        if not (yield from dialogs.step(title, _DANGER, Text("I understand"), invites=False)):
            return
        port = yield from _find_cable(state, dialogs)
        if port and (layout := (yield from _choose_layout(state, dialogs, port))):
            _save(state, ComputerSettings(port, layout))
    finally:
        _use(state, _saved(state))


def _find_cable(state: DeviceState, dialogs: Dialogs) -> Flow[str]:
    """Return the port of a cable whose computer answers, or an empty string for Back."""
    port = _saved(state).port
    fault = ""
    while True:
        if port:
            _use(state, ComputerSettings(port))
            try:
                yield from dialogs.wait(TITLE, state.edges.computer.check())
            except InputError as error:
                fault = str(error)
                _use(state, _saved(state))  # it may be an amplifier, which must not stay reserved
            else:
                return port
        watch = _NewPortWatch(state)
        asking = dialogs.step(TITLE, joined(fault, _PLUG_IN, between="\n"))
        if (yield from only_while(watch.is_waiting, asking)) is not None:
            return ""
        port = watch.port


class _NewPortWatch:
    """Finds the cable as the serial port that appears, so that no other port need be opened."""

    def __init__(self, state: DeviceState) -> None:
        self._state = state
        self._listing = state.edges.computer.ports()
        self._known: set[str] | None = None
        self._next_look = -math.inf
        self._appeared_at = math.inf
        self.port = ""

    def is_waiting(self) -> bool:
        """Whether no new port is ready yet. Call it every frame."""
        now = self._state.senses.now
        if now >= self._next_look and self._listing.done():
            if not self._listing.exception():  # a port that vanishes can spoil one listing
                self._note(set(self._listing.result()), now)
            self._listing = self._state.edges.computer.ports()
            self._next_look = now + _LOOK_SECONDS
        return now - self._appeared_at < _SETTLING_SECONDS

    def _note(self, ports: set[str], now: float) -> None:
        if self._known is not None and ports - self._known:
            self.port = min(ports - self._known)
            self._appeared_at = now
        self._known = ports


def _choose_layout(state: DeviceState, dialogs: Dialogs, port: str) -> Flow[str]:
    """Return the code of a layout whose test line came out right, or an empty string for Back."""
    layouts = state.edges.computer.layouts(state.language.code)
    title = Text("Which keyboard is the computer set to?")
    while (chosen := (yield from dialogs.pick(title, [each.name for each in layouts]))) is not None:
        layout = layouts[chosen]
        _use(state, ComputerSettings(port, layout.code))
        if (yield from _comes_out_right(state, dialogs, layout)):
            return layout.code
    return ""


def _comes_out_right(state: DeviceState, dialogs: Dialogs, layout: LayoutChoice) -> Flow[bool]:
    get_ready = Text("Open an empty document on the computer, and click in it.")
    fault = ""
    while True:
        detail = joined(fault, get_ready, between="\n")
        if not (yield from dialogs.step(TITLE, detail, Text("Type a test line"))):
            return False
        try:
            yield from dialogs.wait(TITLE, state.edges.computer.type(layout.test_line))
        except InputError as error:
            fault = str(error)
        else:
            break
    question = Text("Does the computer show exactly this?")
    buttons = Text("No, try another keyboard"), Text("Yes")
    return (yield from dialogs.ask(question, buttons, layout.test_line, guarded=True)) == 1


def _saved(state: DeviceState) -> ComputerSettings:
    return state.edges.stores.outside.settings.computer


def _save(state: DeviceState, computer: ComputerSettings) -> None:
    store = state.edges.stores.outside
    store.keep(replace(store.settings, computer=computer))


def _use(state: DeviceState, computer: ComputerSettings) -> None:
    state.edges.computer.use(computer, state.language.code)
