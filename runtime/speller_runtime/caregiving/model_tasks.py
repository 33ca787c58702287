"""Making, installing and restoring a patient's model."""

from collections.abc import Sequence
from concurrent.futures import Future
from datetime import date
from pathlib import Path
from typing import TypeVar

from speller_models import Model, ModelError
from speller_runtime.caregiving.calibration import Calibration
from speller_runtime.caregiving.cued_runs import warning
from speller_runtime.caregiving.dialogs import Dialogs, Dismissed
from speller_runtime.caregiving.edges import TRAINING_SECONDS, Unfinished
from speller_runtime.caregiving.reminders import can_call_with
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.calibrating import NO_RESPONSE
from speller_runtime.spelling.scene import Flow

_Result = TypeVar("_Result")


class ModelTasks:
    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state, self._dialogs = state, dialogs
        self._store, self._trainer = state.edges.store, state.edges.trainer

    def agree_to_calibrate(self, reason: str = "", no: str = "Not now") -> Flow[Flow[None] | None]:
        """Returns the calibration, if they agree to it and to the silence that it brings."""
        calibration = Calibration(self._state, self._dialogs)
        buttons = [no, "Calibrate"]
        if left := calibration.unfinished:
            reason = f"You can go on with the calibration of {date.fromisoformat(left.date):%d %B}."
            buttons = [no, "Start afresh", "Go on"]
        detail = f"{reason}\n{warning(calibration.minutes)}"
        chosen = yield from self._dialogs.ask("Calibrate?", buttons, detail)
        return self._calibrate(calibration, left if chosen == 2 else None) if chosen else None

    def _calibrate(self, calibration: Calibration, left: Unfinished | None) -> Flow[None]:
        state, present = self._state, self._state.patient.model
        with state.reminders.silenced(60 * calibration.minutes):
            recordings = yield from calibration.record(left)
            model = yield from self._learning(self._trainer.train(recordings, state.patient.name))
            if not model.expected.usable:
                state.leave_unfinished(None)
                raise ModelError(f"That calibration holds no usable response. {NO_RESPONSE}")
            better = yield from self._is_better(model, recordings)
        # With nothing to replace it does not ask, for nobody may be there.
        if present is None or (yield from self._is_wanted(model, better)):
            yield from self._install(model)

    def _is_better(self, model: Model, recordings: Sequence[Path]) -> Flow[bool]:
        state = self._state
        present, info = state.patient.model, state.senses.signal.info
        if present is None or info is None:
            return present is None
        job = self._trainer.auc_of(present, state.following.memory_of(present, info), recordings)
        return model.expected.auc > (yield from self._learning(job))

    def _learning(self, job: Future[_Result]) -> Flow[_Result]:
        detail = "This can take a minute."
        return (yield from self._dialogs.wait("Learning", job, detail, TRAINING_SECONDS))

    def _is_wanted(self, model: Model, better: bool) -> Flow[bool]:
        """If nobody answers, the better model is used. One that is not installed stays as an
        unfinished calibration, to be offered again."""
        detail = f"It does {'better' if better else 'no better'} than the one in use.\n"
        try:
            detail += model.expected.in_words()
            return (yield from self._dialogs.confirm("The new model", detail, "Install"))
        except Dismissed:  # a weak one may only show that the patient was tired
            return better and can_call_with(model) and not model.expected.too_weak

    def restore(self) -> Flow[None]:
        if (earlier := self._state.patient.earlier_model) is None:
            raise ModelError("There is no earlier model for this patient.")
        yield from self.offer_model("The earlier model", earlier)

    def offer_model(self, title: str, model: Model) -> Flow[None]:
        if not model.expected.usable:
            raise ModelError(
                "That calibration holds no usable response. Check the cap, and try again."
            )
        if info := self._state.senses.signal.info:
            model.columns_in("The headset", info.channels, info.rate)
        person = model.person or self._state.patient.name or "this patient"
        detail = f"For {person}, made on {model.created[:10]}.\n{model.expected.in_words()}"
        if (yield from self._dialogs.confirm(title, detail, "Install")):
            yield from self._install(model)

    def _install(self, model: Model) -> Flow[None]:
        patient = self._state.patient
        own = model is patient.earlier_model or not model.person
        job = self._store.open_patient(patient.name if own else model.person, model)
        self._state.switch_to((yield from self._dialogs.wait("Installing", job)))
        self._state.leave_unfinished(None)
