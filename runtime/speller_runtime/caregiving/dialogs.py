"""Asking the caregiver, by touch, mouse, keyboard or a single switch."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager
from typing import TypeVar, cast

from speller_models.wording import Text
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.spelling.scene import Detail, Flow, Menu, Notice
from speller_runtime.spelling.senses import Control, Press

_Result = TypeVar("_Result")
_SCAN_SECONDS = 1.5
_AIMING_SECONDS = 0.8  # a tap sooner than this cannot have been aimed at a new screen
PATIENCE_SECONDS = 60.0  # the patient cannot close a screen that was left open
ERRAND_SECONDS = 300.0  # for a screen that sends the caregiver to a phone or a router
NIGHT_SECONDS = 36_000.0
BACK = Text("Back")
_MOST_BUTTONS = 20
_SILENCES = {
    Text("15 minutes"): 900.0,
    Text("1 hour"): 3600.0,
    Text("The night:\n10 hours"): NIGHT_SECONDS,
}
_SILENCE_WARNING = Text("For that long, nobody is told if the patient cannot call for help.")
_TOO_LONG = Text(
    "It is taking too long. Try again, and if it stays so, switch the speller off and on."
)


class Dismissed(Exception):
    """The caregiver has left or called it off, so the screen goes back to the patient."""


def patients_name(state: DeviceState) -> str:
    """What to call the patient. It is never inflected, so use it only as a subject."""
    # Translators: it stands for {name} until that is known, as the subject, and never comes first.
    return state.patient.name or Text("the patient")


def label_with_value(title: str, value: str) -> str:
    """A button's label, with any value on a line of its own."""
    return Text("{label}:\n{value}", label=title, value=value) if value else title


class Dialogs:
    """The caregiver's questions, messages and waiting screens, each as a flow.

    Once a patient relies on the device, a question left unanswered for `PATIENCE_SECONDS` raises
    Dismissed.
    """

    def __init__(self, state: DeviceState) -> None:
        self._state = state
        self._senses = state.senses
        self.scanning = False  # the highlight moves by itself, for a single switch
        self._patience = PATIENCE_SECONDS

    @contextmanager
    def allowing_an_errand(self) -> Iterator[None]:
        """Inside a `with` block, wait `ERRAND_SECONDS` for each answer, and give no reminder."""
        before = self._patience
        self._patience = ERRAND_SECONDS
        try:
            with self._state.reminders.silenced(ERRAND_SECONDS):
                yield
        finally:
            self._patience = before

    def ask(
        self,
        title: str,
        buttons: Sequence[str],
        detail: Detail = "",
        start: int = 0,
        guarded: bool = False,
    ) -> Flow[int]:
        """Show a question with these buttons, `start` highlighted, and return the chosen index."""
        return self.choose(Menu(title, detail, tuple(buttons), start), guarded)

    def choose(self, menu: Menu, guarded: bool = False) -> Flow[int]:
        """Return the chosen button's index. Back chooses the first, so that must be harmless.

        If `guarded`, taps in quick succession choose nothing: they were meant for the last screen.
        """
        press = (yield from self.await_presses(menu, guarded))[0]
        return press if isinstance(press, int) else 0

    def await_presses(self, menu: Menu, guarded: bool = False) -> Flow[list[Press]]:
        """Show a menu until a frame brings a button's index, Back, or typing for its text field.

        Return all those of that frame, since a fast typist makes several.
        """
        senses = self._senses
        n_buttons = len(menu.buttons)
        if not menu.takes_text:  # or there would be two cursors
            menu = menu._replace(line=self._state.line)
        moved = touched = senses.now  # when the highlight last moved, and the last press came
        while True:
            hint = Text("Press the switch when its button is lit.") if self.scanning else ""
            yield menu if menu.status == hint else menu._replace(status=hint)
            place = menu.highlighted
            answers: list[Press] = []
            for press in senses.presses:
                if guarded and isinstance(press, int) and senses.now - touched < _AIMING_SECONDS:
                    touched = senses.now
                    continue
                was_scanning = self.scanning
                # A switch may send a space, which types one only for somebody who is not scanning.
                self.scanning = press is Control.SWITCH or (was_scanning and press == " ")
                moved = touched = senses.now
                if isinstance(press, int):
                    answers.append(press if press < n_buttons else Control.BACK)
                elif press is Control.BACK:
                    answers.append(press)
                elif press is Control.ENTER or (self.scanning and was_scanning):
                    answers.append(place)
                elif menu.takes_text and (isinstance(press, str) or press is Control.ERASE):
                    answers.append(press)
                    place = n_buttons - 1  # the button that ends the text
                else:
                    place = _after_arrow(menu, place, press)
            if answers:
                return answers
            if self.scanning and senses.now - moved > _SCAN_SECONDS:
                place = (place + 1) % n_buttons
                moved = senses.now
            if place != menu.highlighted:
                menu = menu._replace(highlighted=place)
            round_seconds = (n_buttons + 2) * _SCAN_SECONDS if self.scanning else 0.0
            if self._state.in_use and senses.now - touched > max(self._patience, round_seconds):
                raise Dismissed

    def pick(self, title: str, choices: Sequence[str], last: int | None = None) -> Flow[int | None]:
        """Return the index of one of any number of choices, shown in pages, or None for Back.

        If the `last` choice is given, it begins there.
        """
        room = len(choices) if len(choices) < _MOST_BUTTONS else _MOST_BUTTONS - 2
        first = last // room * room if last else 0
        start = 0 if last is None else last - first + 1
        while True:
            shown = choices[first : first + room]
            more = [Text("More")] if room < len(choices) else []
            chosen = yield from self.ask(title, [BACK, *shown, *more], start=start)
            start = 0
            if chosen <= len(shown):
                return first + chosen - 1 if chosen else None
            first = first + room if first + room < len(choices) else 0

    def confirm(self, title: str, detail: str, yes: str, no: str = Text("Not now")) -> Flow[bool]:
        return (yield from self.ask(title, [no, yes], detail)) == 1

    def step(self, title: str, detail: Detail, *onward: str, invites: bool = True) -> Flow[int]:
        """Show one screen of a series. Return 0 for Back, or the `onward` button's number from 1.

        With `invites` the last button starts highlighted, and without it Back does.
        """
        return self.ask(title, [BACK, *onward], detail, len(onward) if invites else 0, guarded=True)

    def tell(self, title: str, detail: str) -> Flow[None]:
        yield from self.ask(title, [Text("OK")], detail)

    def follow(self, title: str, button: str, detail: Callable[[], str]) -> Flow[None]:
        """Like `tell`, with a detail that may change at any frame."""
        with closing(self.ask(title, [button], detail(), guarded=True)) as asking:
            for menu in asking:
                yield cast(Menu, menu)._replace(detail=detail())

    def choose_silence(
        self,
        no: str = BACK,
        title: str = Text("Silence the reminders?"),
        detail: str = _SILENCE_WARNING,
    ) -> Flow[float]:
        """Ask how long to silence the reminders. Return the seconds, or 0 for `no`.

        Choosing the night also turns the night screen on.
        """
        chosen = yield from self.ask(title, [no, *_SILENCES], detail, guarded=True)
        seconds = [0.0, *_SILENCES.values()][chosen]
        if seconds == NIGHT_SECONDS:
            self._state.begin_night()
        return seconds

    def wait(
        self, title: str, job: Future[_Result], detail: str = "", seconds: float = 30.0
    ) -> Flow[_Result]:
        """Show a notice until `job` is done, and return its result.

        Raises InputError after `seconds`. While reminders are sounding, a press raises Dismissed,
        since they cannot be silenced from this screen.
        """
        senses = self._senses
        scene = Notice(title, detail, self._state.line)
        start = senses.now
        try:
            while not job.done():
                if senses.now - start > seconds:
                    raise InputError(_TOO_LONG)
                yield scene
                if senses.presses and self._state.reminders.reminding:
                    raise Dismissed
        finally:
            job.cancel()  # a job that has not begun must not run later, when nobody expects it
        return job.result()


def _after_arrow(menu: Menu, place: int, press: Press) -> int:
    """Where the highlight goes from `place`. Up and down keep to its column, and go round."""
    n_buttons = len(menu.buttons)
    if press in (Control.NEXT, Control.PREVIOUS):
        return (place + (1 if press is Control.NEXT else -1)) % n_buttons
    if press not in (Control.DOWN, Control.UP):
        return place
    if menu.n_columns >= n_buttons:  # one row
        return (place + (1 if press is Control.DOWN else -1)) % n_buttons
    n_cells = menu.n_columns * math.ceil(n_buttons / menu.n_columns)
    step = menu.n_columns if press is Control.DOWN else -menu.n_columns
    return min((place + step) % n_cells, n_buttons - 1)
