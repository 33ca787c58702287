"""The device's outermost flow: check the electrodes, spell, and give way to the caregiver."""

import math
from collections.abc import Callable
from contextlib import closing, suppress

from speller_models import ModelError
from speller_models.wording import Text, or_else
from speller_runtime.caregiving.dialogs import Dialogs, Dismissed
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.first_start import FirstStart
from speller_runtime.caregiving.headset_tasks import map_leads
from speller_runtime.caregiving.menu import CaregiverMenu
from speller_runtime.caregiving.model_tasks import ModelTasks
from speller_runtime.caregiving.night import NightKeeper
from speller_runtime.caregiving.offers import Offers
from speller_runtime.caregiving.patient_spelling import PatientSpelling
from speller_runtime.caregiving.response_check import PASSED
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.stop_announcer import StopAnnouncer
from speller_runtime.caregiving.voices import is_missing
from speller_runtime.errors import EXPLAINED
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.spelling.late_flashes import TOO_SLOW
from speller_runtime.spelling.scene import Flow, Keyboard, Menu, Notice, Overlay, Scene, only_while
from speller_runtime.spelling.senses import Control
from speller_runtime.spelling.switch_input import TO_PRESS

_NOTICE_SECONDS = 6.0
# Someone who runs in to answer a call taps again and again. A tap this soon after the last is part
# of the answer, and does not open the menu.
_ANSWERING_SECONDS = 4.0
_TYPING_GAP_SECONDS = 1.5
_LONGEST_UNNOTICED_SECONDS = 10.0  # so that a stuck key or frantic tapping does answer
_TRY_AGAIN = Text("Try again. If it stays so, switch the speller off and on.")
_NO_VOICE = Text("The natural voice is missing, so the simple one speaks. Install it again.")
_UNCALIBRATED = Text(
    "The speller must now learn this patient's response to the letters. That is called calibrating."
)
_CALLING = Text("The patient is calling")
_ANSWERED = Text("The call is over. For the menu, wait until this line has gone.")


class Routine:
    """Decides who has the screen: the patient, the caregiver, or a stick that offers a file."""

    def __init__(self, state: DeviceState, log_fault: Callable[[Exception], None]) -> None:
        self._state = state
        self._senses = state.senses
        self._edges = state.edges
        self._offers = state.edges.transfers.offers
        self._log_fault = log_fault
        self._dialogs = Dialogs(state)
        self._models = ModelTasks(state, self._dialogs)
        self._menu = CaregiverMenu(state, self._dialogs, self._models)
        self._first_start = FirstStart(state, self._dialogs)
        self._night = NightKeeper(state)
        self._stops = StopAnnouncer(state)
        self._spelling: PatientSpelling | None = None  # while the patient has the screen
        self._answering_until = -math.inf
        self._last_press = self._last_press_before_a_call = -math.inf

    def flow(self) -> Flow[None]:
        """Ends only when the caregiver shuts down."""
        state = self._state
        with closing(self._activities()) as activities:
            for scene in activities:
                self._refresh_overlay(scene)
                yield self._with_question_in_turn(self._without_menu_in_a_call(scene))
                self._edges.upkeep.tend(self._senses.now)
                state.adaptation.tend(self._senses.now)
                state.tend()
                self._night.tend()
                self._stops.watch(scene)
                self._take_answers()
                if self._senses.switch.calls:
                    state.carry_out(state.editor.call())
                    state.reminders.response.note_activity()
                if state.in_use:
                    model = state.patient.model if self._relies_on_eeg() else None
                    state.reminders.watch(
                        scene, model, state.editor.calling, state.night is not None
                    )

    def _relies_on_eeg(self) -> bool:
        return self._spelling is None or self._spelling.relies_on_eeg

    def _take_answers(self) -> None:
        """End a call for help at any press, and keep that press from every screen."""
        senses = self._senses
        editor = self._state.editor
        if senses.presses:  # somebody has come
            editor.request.end()
        is_answer = bool(senses.presses) and not self._continues_typing()
        if editor.calling or (senses.presses and senses.now < self._answering_until):
            self._answering_until = senses.now + _ANSWERING_SECONDS
            if is_answer:
                self._state.carry_out(editor.answer_call())
            senses.presses = ()

    def _continues_typing(self) -> bool:
        """Note a press, and tell whether it is of a series that began before any call did.

        Whoever makes it has not yet noticed the call, so it is no answer.
        """
        now = self._senses.now
        follows_on = now - self._last_press < _TYPING_GAP_SECONDS
        self._last_press = now
        if not self._state.editor.calling:
            self._last_press_before_a_call = now
        return follows_on and now - self._last_press_before_a_call < _LONGEST_UNNOTICED_SECONDS

    def _activities(self) -> Flow[None]:
        state = self._state
        while not state.shutting_down:
            try:
                yield from self._explaining_faults(self._next_activity())
            except Dismissed:
                pass
            except Exception as error:  # whatever went wrong, the patient must be able to go on
                self._log_fault(error)
                self._leave_page()
                restarting = Notice(
                    Text("Something went wrong"), Text("Starting again by itself."), state.line
                )
                yield from state.presenter.hold(restarting, 3.0)
            self._stop_scoring()
            self._senses.presses = ()
        state.phones.shut_down()
        state.keep_night(None)  # the next start is no power cut, and somebody will be there
        yield from state.presenter.hold(Notice(Text("Shutting down"), "", state.line), 1.0)

    def _leave_page(self) -> None:
        """The page itself may be what failed, and would then fail again."""
        editor = self._state.editor
        with suppress(Exception):
            if not editor.state.pacing.resting:
                self._state.carry_out(editor.go_to(MAIN_PAGE))

    def _explaining_faults(self, activity: Flow[None]) -> Flow[None]:
        try:
            yield from activity
        except EXPLAINED as error:
            yield from self._dialogs.tell(
                Text("That did not work"), or_else(str(error), _TRY_AGAIN)
            )

    def _next_activity(self) -> Flow[None]:
        """Spell until a press, a stick or an unusable model interrupts, and then deal with that."""
        senses = self._senses
        offers = self._offers
        has_a_way = self._state.has_model_or_switch
        self._state.catch_up()
        if self._first_start.is_due:
            yield from self._set_up()
            return
        obstacle: str = "" if has_a_way else _UNCALIBRATED
        try:
            if has_a_way:
                self._spelling = PatientSpelling(self._state)
                yield from only_while(lambda: not (senses.presses or offers), self._spelling.flow())
        except ModelError as error:
            obstacle = str(error)
        finally:
            self._stop_scoring()
        self._dialogs.scanning = Control.SWITCH in senses.presses
        calibration = None
        if obstacle:
            asking = self._offer_calibration(obstacle)
            calibration = yield from only_while(lambda: not offers, asking)
        if calibration:
            yield from calibration
        elif offers:
            yield from self._consider_offer()
        elif not (yield from self._offer_silence()):
            yield from self._menu.flow()

    def _stop_scoring(self) -> None:
        self._state.end_scoring()
        self._spelling = None

    def _set_up(self) -> Flow[None]:
        done = yield from only_while(lambda: not self._offers, self._first_start.flow())
        if self._offers:
            yield from self._consider_offer()
        elif not done:
            yield from self._menu.flow()

    def _consider_offer(self) -> Flow[None]:
        try:
            yield from Offers(self._state, self._dialogs, self._models).consider(
                self._offers.popleft()
            )
        except Dismissed:  # nobody is there, and each further offer would wait a minute
            self._offers.clear()
            raise

    def _offer_silence(self) -> Flow[bool]:
        """If reminders are sounding, offer to silence them. Return False to go on to the menu."""
        reminders = self._state.reminders
        if not reminders.reminding:
            return False
        reminders.silence((yield from self._dialogs.choose_silence(Text("Menu"))))
        return reminders.silenced_minutes > 0

    def _offer_calibration(self, reason: str) -> Flow[Flow[None] | None]:
        """Check the electrodes, and ask until answered. Return the calibration's flow, or None."""
        state = self._state
        senses = self._senses
        yield from only_while(lambda: not senses.presses, state.presenter.await_signal(state.line))
        if not senses.presses:
            if not state.settings.amplifier.channels:  # the headset came after the first start
                yield from map_leads(state, self._dialogs)
            yield from only_while(
                lambda: not senses.presses, ElectrodeCheck(state, None).until_fit()
            )
        while True:
            with suppress(Dismissed):
                return (yield from self._models.agree_to_calibrate(reason, Text("Menu")))

    def _without_menu_in_a_call(self, scene: Scene) -> Scene:
        """A switch can call while a menu is open, whose buttons would then only answer the call."""
        if isinstance(scene, Menu) and self._state.editor.calling:
            return Notice(_CALLING, "", self._state.line)
        return scene

    def _with_question_in_turn(self, scene: Scene) -> Scene:
        """The scene, with its question, or how to press, put above any notice half the time."""
        overlay = self._state.presenter.overlay
        is_hidden = overlay.notice or overlay.calling
        has_turn = self._senses.now % _NOTICE_SECONDS < _NOTICE_SECONDS / 2
        if isinstance(scene, Keyboard) and not scene.calm and is_hidden and has_turn:
            is_question = scene.status and scene.status in (self._state.editor.prompt, *TO_PRESS)
            return scene._replace(tone="pressing") if is_question else scene
        return scene

    def _refresh_overlay(self, scene: Scene) -> None:
        """Update what is drawn over every scene. Several notices take turns."""
        state = self._state
        reminders = self._state.reminders
        now = self._senses.now
        misfit = self._senses.signal.misfit
        advice = self._spelling.advice if self._spelling else ""
        advice = advice or (misfit.advice if misfit else reminders.advice)
        faults = [*self._edges.stores.notices, *self._edges.upkeep.troubles]
        faults += filter(None, [state.phones.link.warning_with_remedy])
        faults += [_NO_VOICE] if is_missing(state.settings, state.options, state.owner_ids) else []
        notices = [*faults, *state.notices]
        notices += filter(None, [advice or state.adaptation.advice, reminders.response.notice])
        notices += filter(None, [state.phones.status])
        if self._spelling or reminders.reminding:  # it would only distract from setting it up
            is_needed = not self._relies_on_eeg() or state.night is not None or reminders.reminding
            notices += filter(None, [reminders.switch.notice(is_needed)])
        if reminders.reminding and not isinstance(scene, Menu):
            notices.append(Text("To silence the reminders, touch the screen or press a key."))
        is_flashing = isinstance(scene, Keyboard) and not (scene.calm or self._senses.by_ear)
        if is_flashing and self._spelling and self._senses.late_flashes.are_too_many:
            notices = notices or [TOO_SLOW]  # the others are more urgent
        notice = notices[int(now / _NOTICE_SECONDS) % len(notices)] if notices else ""
        notice = _ANSWERED if now < self._answering_until else notice
        state.presenter.overlay = Overlay(
            notice,
            state.editor.calling,
            state.settings.screen,
            reminders.reminding,
            reminders.silenced_minutes,
            self._edges.stores.face.png,
            state.language,
            state.night is not None,
            state.editor.remarks.on_show(),
            notice_is_good=bool(notice) and notice in (PASSED, state.phones.status),
            switch_input=state.input_on_trial or state.settings.switch.input,
            requesting=state.editor.request.is_waiting,
            phone_line=state.phones.status,
            is_somebody_coming=state.phones.answer is not None,
            has_mail=state.outside.mailbox.needs_attention,
        )
