"""The guided set-up of a new device, up to calibration. Each step is also in the menu."""

from collections.abc import Callable

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import BACK, Dialogs, Dismissed
from speller_runtime.caregiving.headset_tasks import find_headset, map_leads
from speller_runtime.caregiving.needs import choose_need, warn_of_seizures
from speller_runtime.caregiving.patient_tasks import rename_patient
from speller_runtime.caregiving.sound_tasks import check_sound
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.scene import Flow, Instructions
from speller_runtime.text.languages import ENGLISH, built_in_languages

# A step returns True to go on, False to go back, and None if it had nothing to ask.
Step = Callable[[DeviceState, Dialogs], Flow[bool | None]]


def language_label(state: DeviceState, between: str = "\n") -> str:
    """The word "Language", with the English too for somebody who cannot read the chosen one."""
    word = Text("Language")
    return word if state.language == ENGLISH else joined(word, "(Language)", between=between)


def choose_language(state: DeviceState, dialogs: Dialogs, no: str = BACK) -> Flow[bool]:
    """Ask for the language, and change to it. Return False if they press `no`."""
    languages = built_in_languages()
    buttons = [no, *(language.name for language in languages)]
    start = languages.index(state.language) + 1 if state.language in languages else 0
    title = language_label(state, " ")
    chosen = yield from dialogs.ask(title, buttons, start=start, guarded=True)
    if not chosen:
        return False
    # Choosing the same language again would drop a word list installed from a stick.
    if languages[chosen - 1] != state.language:
        state.choose_language(languages[chosen - 1].code)
    return True


def _welcome(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    return choose_language(state, dialogs, Text("Menu"))


def _fit_the_cap(state: DeviceState, dialogs: Dialogs) -> Flow[bool | None]:
    if state.settings.switch.is_set_up:  # they can spell at once, and calibrate on another day
        return None
    detail = Instructions(
        "cap",
        (
            Text("Put the cap on, with its middle on the top of the head."),
            Text("Put any clips on the earlobes."),
            Text("Part the hair under each electrode, and fill it with gel."),
        ),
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
    """Leads through the set-up steps, and remembers which one has been reached.

    Its flow can be closed, as when a stick is plugged in, and then resumes at the same step.
    """

    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state = state
        self._dialogs = dialogs
        # If a calibration was begun, the set-up has been completed before.
        self._step_index = len(_STEPS) if state.in_use or state.patient.unfinished else 0
        self._was_in_use = state.in_use

    @property
    def is_due(self) -> bool:
        if self._was_in_use and not self._state.in_use:  # the last patient was deleted
            self._step_index = 0
        self._was_in_use = self._state.in_use
        return self._step_index < len(_STEPS)

    def flow(self) -> Flow[bool]:
        """Run the remaining steps. Return False if the caregiver wants the menu.

        Once the device has a model or a switch, a step left unanswered ends the set-up.
        """
        direction = 1
        while self._step_index < len(_STEPS):
            step = _STEPS[self._step_index]
            try:
                answer = yield from step(self._state, self._dialogs)
            except Dismissed:
                # A switch lets the keys flash with no calibration, so the warning must still come.
                warns = step is choose_need and self._state.settings.switch.is_set_up
                self._step_index = _STEPS.index(warn_of_seizures) if warns else len(_STEPS)
                continue
            if answer is not None:  # a step with nothing to ask is passed in the same direction
                direction = 1 if answer else -1
            if self._step_index + direction < 0:
                self._step_index = len(_STEPS) if self._state.in_use else 0
                return False
            self._step_index += direction
        return True
