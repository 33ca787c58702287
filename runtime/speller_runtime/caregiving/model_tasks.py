"""Making, installing and restoring a patient's model."""

from speller_models import Model, ModelError
from speller_runtime.caregiving.cued_runs import copy_cues, minutes_for, stoppable, warning
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.edges import TRAINING_SECONDS
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.errors import InputError
from speller_runtime.spelling.copy_spelling import calibration_cues
from speller_runtime.spelling.scene import Flow


class ModelTasks:
    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state, self._dialogs = state, dialogs
        self._store, self._sessions = state.edges.store, state.edges.sessions

    def agree_to_calibrate(self, reason: str = "", no: str = "Not now") -> Flow[bool]:
        detail = f"{reason}\n{warning(self._calibration_minutes())}"
        return (yield from self._dialogs.confirm("Calibrate?", detail, "Calibrate", no))

    def calibrate(self) -> Flow[None]:
        """Only once `agree_to_calibrate` has said yes, for it silences the reminders."""
        with self._state.reminders.silenced(60 * self._calibration_minutes()):
            model = yield from self._make_model()
        if model is None:
            yield from self._dialogs.tell(
                "Calibration saved", "Copy the recordings to a stick, and give it to the clinician."
            )
        elif self._state.patient.model is None and model.expected.usable:
            yield from self._install(model)  # nothing is replaced, and nobody may be there to ask
        else:
            yield from self.offer_model("The new model", model)

    def _calibration_minutes(self) -> int:
        plan = self._state.settings.calibration
        return minutes_for(self._state, len(plan.text), plan.sequences)

    def _make_model(self) -> Flow[Model | None]:
        state, dialogs, plan = self._state, self._dialogs, self._state.settings.calibration
        yield from stoppable(state, ElectrodeCheck(state, None).until_fit())
        info = state.senses.signal.info
        assert info
        if not (yield from dialogs.wait("One moment", self._sessions.room_to_calibrate(info))):
            raise InputError("There is no room to record. Copy the recordings to a stick first.")
        self._sessions.begin("calibration", state.patient, info, plan.rule(), state.paradigm)
        try:
            cues = calibration_cues(state.paradigm, plan.text, state.presenter.rng)
            yield from copy_cues(state, "Calibration", cues, plan.rule())
        finally:
            saved = self._sessions.end()
        if not (yield from dialogs.wait("Saving", saved)):
            raise InputError("The calibration could not be saved. Ask for the card to be checked.")
        job = state.edges.trainer.train(self._sessions.last_recording, state.patient.name)
        return (
            yield from dialogs.wait("Learning", job, "This can take a minute.", TRAINING_SECONDS)
        )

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
