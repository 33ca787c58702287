"""From a blank device to the calibration, by touch alone. The menu has each step too."""

from collections.abc import Callable

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import BACK, Dialogs, Dismissed
from speller_runtime.caregiving.headset_tasks import find_headset, map_leads
from speller_runtime.caregiving.needs import choose_need, warn_of_seizures
from speller_runtime.caregiving.patient_tasks import rename_patient
from speller_runtime.caregiving.sound_tasks import check_sound
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.scene import Flow
from speller_runtime.text.languages import ENGLISH, built_in_languages

# It returns True to go on, False to go back, and None if it had nothing to ask.
Step = Callable[[DeviceState, Dialogs], Flow[bool | None]]


def language_label(state: DeviceState, between: str = "\n") -> str:
    """In English too, for somebody who has chosen a language that they cannot read."""
    word = Text("Language")
    return word if state.language == ENGLISH else joined(word, "(Language)", between=between)


def choose_language(state: DeviceState, dialogs: Dialogs, no: str = BACK) -> Flow[bool]:
    languages = built_in_languages()
    buttons = [no, *(language.name for language in languages)]
    start = languages.index(state.language) + 1 if state.language in languages else 0
    title = language_label(state, " ")
    if not (chosen := (yield from dialogs.ask(title, buttons, start=start, guarded=True))):
        return False
    if languages[chosen - 1] != state.language:  # or words from a stick would be given up
        state.choose_language(languages[chosen - 1].code)
    return True


def _welcome(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    return choose_language(state, dialogs, Text("Menu"))


def _fit_the_cap(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    detail = Text(
        "Put the cap on the patient. Part the hair under each electrode, and fill it with gel. "
        "The next screen shows a head, and goes on when every spot is green."
    )
    return bool((yield from dialogs.step(Text("Fit the cap"), detail, Text("Next"))))


_STEPS: tuple[Step, ...] = (
    _welcome,
    find_headset,
    map_leads,
    check_sound,
    rename_patient,
    choose_need,
    warn_of_seizures,
    _fit_the_cap,
)


class FirstStart:
    """Its flow can be closed, as for a stick, and goes on at the same step."""

    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state, self._dialogs = state, dialogs
        # A calibration that was begun shows that it has all been gone through.
        self._place = len(_STEPS) if state.in_use or state.patient.unfinished else 0
        self._was_in_use = state.in_use

    @property
    def is_due(self) -> bool:
        if self._was_in_use and not self._state.in_use:  # the last patient was deleted
            self._place = 0
        self._was_in_use = self._state.in_use
        return self._place < len(_STEPS)

    def flow(self) -> Flow[bool]:
        """False if they want the menu. Once a model has come, it waits for nobody."""
        way = 1
        while self._place < len(_STEPS):
            try:
                answer = yield from _STEPS[self._place](self._state, self._dialogs)
            except Dismissed:
                self._place = len(_STEPS)
                continue
            way = way if answer is None else 1 if answer else -1
            if self._place + way < 0:
                self._place = len(_STEPS) if self._state.in_use else 0
                return False
            self._place += way
        return True
