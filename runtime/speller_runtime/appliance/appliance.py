"""A day at the bedside: check the electrodes, spell, and give way to the caregiver."""

import math
from collections.abc import Callable
from contextlib import closing, suppress

from speller_models import Model, ModelError
from speller_runtime.appliance.bedside import Bedside
from speller_runtime.appliance.caregiver_menu import CaregiverMenu
from speller_runtime.appliance.dialogs import Dialogs, Dismissed
from speller_runtime.appliance.electrodes import ElectrodeCheck
from speller_runtime.appliance.model_care import ModelCare
from speller_runtime.errors import EXPLAINED
from speller_runtime.spelling.free_spelling import FreeSpelling
from speller_runtime.spelling.scene import Flow, Notice, Overlay, only_while
from speller_runtime.spelling.senses import Control

_NOTICE_SECONDS = 6.0
_RECORDING_SECONDS = 3600.0  # a new file this often, so that old ones can make room
_SPEAK_UP_SECONDS = 20.0


class Appliance:
    def __init__(self, bedside: Bedside, log_fault: Callable[[Exception], None]) -> None:
        self._bedside, self._senses, self._services = bedside, bedside.senses, bedside.services
        self._log_fault = log_fault
        self._dialogs = Dialogs(bedside)
        self._care = ModelCare(bedside, self._dialogs)
        self._menu = CaregiverMenu(bedside, self._dialogs, self._care)
        self._electrode_advice = ""
        self._screen_due: float | None = None

    def flow(self) -> Flow[None]:
        """Ends only when the caregiver shuts down."""
        with closing(self._activities()) as activities:
            self._refresh_overlay()
            for scene in activities:
                yield scene
                self._services.tend(self._senses.now)
                if self._senses.presses and self._bedside.editor.message.calling:
                    self._bedside.editor.answer_call()
                    self._senses.presses = ()
                self._mind_the_screen()
                self._refresh_overlay()

    def _activities(self) -> Flow[None]:
        bedside = self._bedside
        while not bedside.shutting_down:
            try:
                yield from self._explaining_faults(self._next_activity())
            except Dismissed:
                pass
            except Exception as error:  # whatever went wrong, the patient must be able to go on
                self._log_fault(error)
                restarting = Notice(
                    "Something went wrong", "Starting again by itself.", bedside.line
                )
                yield from bedside.presenter.hold(restarting, 3.0)
            self._senses.presses = ()
        yield from bedside.presenter.hold(Notice("Shutting down", "", bedside.line), 1.0)

    def _explaining_faults(self, activity: Flow[None]) -> Flow[None]:
        try:
            yield from activity
        except EXPLAINED as error:
            yield from self._dialogs.tell("That did not work", str(error))

    def _next_activity(self) -> Flow[None]:
        """The patient's screen until somebody wants it, and then what they wanted."""
        senses, offers, model = self._senses, self._services.offers, self._bedside.patient.model
        obstacle = "" if model else "There is no model for this patient yet. Calibrate to make one."
        try:
            if model:
                yield from only_while(lambda: not (senses.presses or offers), self._spell(model))
        except ModelError as error:
            obstacle = str(error)
        finally:
            self._services.end()
            self._electrode_advice = ""
        self._dialogs.scanning = Control.SWITCH in senses.presses
        calibrate = None
        if obstacle:
            calibrate = yield from only_while(lambda: not offers, self._offer_calibration(obstacle))
        if offers:
            yield from self._care.consider(offers.popleft())
        else:
            yield from self._care.calibrate() if calibrate else self._menu.flow()

    def _offer_calibration(self, reason: str) -> Flow[bool]:
        check, senses = ElectrodeCheck(self._bedside, None), self._senses
        yield from only_while(lambda: not senses.presses, check.until_fit())
        while True:
            with suppress(Dismissed):
                return (yield from self._dialogs.confirm("Calibrate?", reason, "Calibrate", "Menu"))

    def _spell(self, model: Model) -> Flow[None]:
        bedside, senses = self._bedside, self._senses
        check, rule = ElectrodeCheck(bedside, model), bedside.settings.spelling.rule()
        spelling = FreeSpelling(
            bedside.presenter, bedside.paradigm, model.likelihood, rule, bedside.editor
        )
        began: float | None = None
        while True:
            yield from self._await_electrodes(check, speak_up=began is not None)
            while check.usable():
                if senses.signal.info and (
                    began is None or senses.now - began > _RECORDING_SECONDS
                ):
                    self._services.begin("spelling", model, senses.signal.info, rule)
                    began = senses.now
                self._electrode_advice = check.advice
                yield from only_while(check.usable, spelling.select())
            self._electrode_advice = ""

    def _await_electrodes(self, check: ElectrodeCheck, speak_up: bool) -> Flow[None]:
        """A patient without signal cannot call, so a fault that lasts is also said aloud."""
        since = self._senses.now
        for scene in check.until_fit():
            if self._senses.frame_seconds is None:  # it is the screen that is missing
                since = self._senses.now
            if speak_up and self._senses.now - since > _SPEAK_UP_SECONDS:
                speak_up = False
                self._services.say(
                    check.advice if self._senses.streaming else self._senses.signal.trouble
                )
            yield scene

    def _mind_the_screen(self) -> None:
        """A missing screen cannot show its own notice, so that is said aloud."""
        now = self._senses.now
        if self._senses.frame_seconds is not None:
            self._screen_due = None
        elif self._screen_due is None:
            self._screen_due = now + _SPEAK_UP_SECONDS
        elif now > self._screen_due:
            self._screen_due = math.inf
            self._services.say("The speller has no screen. Plug it in, and switch it on.")

    def _refresh_overlay(self) -> None:
        bedside, screen = self._bedside, self._bedside.settings.screen
        notices = [*self._services.troubles.values(), *bedside.notices]
        if self._electrode_advice:
            notices.append(self._electrode_advice)
        notice = notices[int(self._senses.now / _NOTICE_SECONDS) % len(notices)] if notices else ""
        calling = bedside.editor.message.calling
        bedside.presenter.overlay = Overlay(notice, calling, screen)
