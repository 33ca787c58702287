"""The menu's "Check this device": it measures the device, and writes a page for its makers."""

from contextlib import closing

from speller_models.wording import Text, joined, with_label
from speller_runtime.caregiving import needs, sound_tasks
from speller_runtime.caregiving.cued_runs import stoppable, warning
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.edges import COPYING_SECONDS, CheckResult, Measurement
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.spelling.scene import Flow, Keyboard, Line, Notice, only_while
from speller_runtime.spelling.unscored_flashes import flash_unscored, paradigm_to_measure

TITLE = Text("Check this device")
FLASHING_SECONDS = 60.0
_LONGEST_WAIT_SECONDS = 240.0  # a natural voice may take 90 s to load
_MINUTES = 4
_PAGE_NAME = "speller-check"
_PURPOSE = Text("It writes a page of measurements for a stick, with none of the patient's words.")
_ONLY_A_TEST = Text("This is a test. For a minute, the keys do nothing.")
_TO_STOP = Text("Touch the screen to stop.")
_READING_SECONDS = 6.0
_COPY = Text("Copy to a stick")
_KEPT = Text("The result is kept. You can copy it later.")


def check_device(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """Run the check and show its result, or else copy the last one's page."""
    checker = state.edges.open_checker()
    last_page = yield from dialogs.wait(Text("One moment"), checker.last_page())
    again = [Text("Copy the last result")] if last_page else []
    detail = joined(_PURPOSE, warning(state, _MINUTES) if state.in_use else "", between="\n")
    chosen = yield from dialogs.step(TITLE, detail, *again, Text("Start"))
    if chosen and chosen <= len(again):
        yield from _copy(state, dialogs, last_page)
    elif chosen:
        with state.reminders.silenced(60 * _MINUTES), closing(checker.begin()) as measurement:
            result = yield from _measure(state, dialogs, measurement)
        if result:
            yield from _show(state, dialogs, result)


def _measure(
    state: DeviceState, dialogs: Dialogs, measurement: Measurement
) -> Flow[CheckResult | None]:
    """Return None for Back. The questions come first, so that the rest needs nobody."""
    if not (yield from needs.warn_of_seizures(state, dialogs)):
        return None
    is_heard = yield from sound_tasks.ask_if_heard(state, dialogs)
    if is_heard is None:
        return None
    yield from stoppable(state, _flash(state, measurement))
    job = measurement.finish(is_heard, state.options)
    waiting = dialogs.wait(TITLE, job, Text("One moment"), _LONGEST_WAIT_SECONDS)
    return (yield from stoppable(state, waiting))


def _show(state: DeviceState, dialogs: Dialogs, result: CheckResult) -> Flow[None]:
    lines = joined(*(with_label(*line) for line in result.lines), between="\n")
    if (yield from dialogs.confirm(Text("Result of the check"), lines, _COPY, Text("Done"))):
        yield from _copy(state, dialogs, result.page)


def _flash(state: DeviceState, measurement: Measurement) -> Flow[None]:
    """Flash the patient's own keys as in spelling, but score nothing and select nothing."""
    senses = state.senses
    presenter = state.presenter
    state.edges.voice.say(_ONLY_A_TEST)  # they may not be able to read it from where they look
    yield from presenter.hold(Notice(TITLE, _ONLY_A_TEST, status=_TO_STOP), _READING_SECONDS)
    paradigm = paradigm_to_measure(state.paradigm, state.language)
    # A marked line tells the reminders that these keys press nothing, as in copy-spelling.
    line = Line(marked=" ", instruction=state.language.of(_TO_STOP))
    rest = Keyboard(paradigm.layout, paradigm.stimulus, line, _ONLY_A_TEST)
    yield from presenter.hold(rest, 1.0)  # drawing a new page is no part of flashing
    end = senses.now + FLASHING_SECONDS

    def goes_on() -> bool:
        measurement.note_frame(senses, paradigm)
        return senses.now < end

    yield from only_while(goes_on, flash_unscored(presenter, paradigm, rest))


def _copy(state: DeviceState, dialogs: Dialogs, page: str) -> Flow[None]:
    """Write the page to a stick, for as many tries as the caregiver likes."""
    while True:
        job = state.edges.transfers.copy_text(_PAGE_NAME, page)
        try:
            name = yield from dialogs.wait(
                Text("Copying"), job, Text("Leave the stick in."), COPYING_SECONDS
            )
        except InputError as error:
            fault = str(error)
        except OSError:
            fault = Text("The copy failed. Try a stick with more room on it.")
        else:
            detail = joined(name, Text("You may take the stick out."), between="\n")
            yield from dialogs.tell(Text("The result was copied"), detail)
            return
        if not (yield from dialogs.confirm(_COPY, joined(fault, _KEPT), _COPY)):
            return
