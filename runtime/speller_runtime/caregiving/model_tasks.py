"""Making, installing and restoring a patient's model."""

from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import TypeVar

from speller_models import Model, ModelError
from speller_models.model import TOO_SHORT
from speller_models.wording import Text, joined, or_else
from speller_runtime.caregiving.calibration import Calibration
from speller_runtime.caregiving.cued_runs import warning
from speller_runtime.caregiving.dialogs import Dialogs, Dismissed
from speller_runtime.caregiving.edges import TRAINING_SECONDS
from speller_runtime.caregiving.first_word import first_word
from speller_runtime.caregiving.patient import UnfinishedCalibration
from speller_runtime.caregiving.reminders import can_call_with
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.calibration_run import NO_RESPONSE
from speller_runtime.spelling.scene import Flow
from speller_runtime.text.dates import day_and_month, with_year
from speller_runtime.text.names import name_key

_Result = TypeVar("_Result")
_UNUSABLE = Text("That calibration holds no usable response.")
_OTHER_HEADSET = Text(
    "The model was made for another headset, or for other leads. Check Leads under Settings."
)


def _why_unusable(model: Model) -> str:
    return TOO_SHORT if model.expected.too_short else _UNUSABLE


class ModelTasks:
    """The flows that give a patient a model: by calibrating, from a stick, or by restoring one."""

    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state = state
        self._dialogs = dialogs
        self._patients = state.edges.stores.patients
        self._trainer = state.edges.trainer

    def agree_to_calibrate(
        self, reason: str = "", no: str = Text("Not now")
    ) -> Flow[Flow[None] | None]:
        """Ask whether to calibrate. Return the flow that does it, not yet started, or None.

        The question warns that the patient cannot call meanwhile, since that flow silences the
        reminders.
        """
        calibration = Calibration(self._state, self._dialogs)
        buttons = [no, Text("Calibrate")]
        if left := calibration.unfinished:
            reason = Text(
                "You can go on with the calibration of {date}.", date=day_and_month(left.date)
            )
            buttons = [no, Text("Start afresh"), Text("Go on")]
        detail = joined(reason, warning(self._state, calibration.minutes), between="\n")
        lit = 0 if self._state.patient.model else len(buttons) - 1
        chosen = yield from self._dialogs.ask(Text("Calibrate?"), buttons, detail, lit)
        return self._calibrate(calibration, left if chosen == 2 else None) if chosen else None

    def _calibrate(
        self, calibration: Calibration, left: UnfinishedCalibration | None
    ) -> Flow[None]:
        state = self._state
        present = self._state.patient.model
        with state.reminders.silenced(60 * calibration.minutes):
            recordings = yield from calibration.record(left)
            model = yield from self._await_training(
                self._trainer.train(recordings, state.patient.name)
            )
            if not model.expected.usable:
                state.leave_unfinished(None)
                raise ModelError(joined(_why_unusable(model), NO_RESPONSE))
            better = yield from self._is_better(model, recordings)
        # A first model is installed without asking, because nobody may be there to answer.
        if present is None or (yield from self._is_wanted(model, better)):
            yield from self._install(model, state.patient.name)
        if present is None and can_call_with(model):
            yield from first_word(state, self._dialogs)

    def _is_better(self, model: Model, recordings: Sequence[Path]) -> Flow[bool]:
        """Whether the new model's AUC beats the present model's on the new recordings."""
        state = self._state
        present = state.patient.model
        info = state.senses.signal.info
        if present is None or info is None:
            return present is None
        job = self._trainer.auc_of(present, state.adaptation.state_for(present, info), recordings)
        return model.expected.auc > (yield from self._await_training(job))

    def _await_training(self, job: Future[_Result]) -> Flow[_Result]:
        detail = Text("This can take a minute.")
        return (yield from self._dialogs.wait(Text("Learning"), job, detail, TRAINING_SECONDS))

    def _is_wanted(self, model: Model, better: bool) -> Flow[bool]:
        """Ask whether to install the new model. If nobody answers, a better one is installed.

        One that is not installed stays as an unfinished calibration, to be offered again.
        """
        verdict = (
            Text("It does better than the one in use.")
            if better
            else Text("It does no better than the one in use.")
        )
        detail = joined(verdict, model.expected.in_words(), between="\n")
        try:
            return (
                yield from self._dialogs.confirm(Text("The new model"), detail, Text("Install"))
            )
        except Dismissed:  # a weak model may only show that the patient was tired
            return better and can_call_with(model) and not model.expected.too_weak

    def restore(self) -> Flow[None]:
        """Offer to go back to the patient's previous model."""
        earlier = self._state.patient.earlier_model
        if earlier is None:
            raise ModelError(Text("There is no earlier model for this patient."))
        yield from self.offer_model(Text("The earlier model"), earlier)

    def offer_model(self, title: str, model: Model) -> Flow[None]:
        """Describe a model, and install it if the caregiver agrees.

        Raises ModelError if it is unusable, or does not fit the headset.
        """
        if not model.expected.usable:
            raise ModelError(joined(_why_unusable(model), Text("Check the cap, and try again.")))
        if info := self._state.senses.signal.info:
            try:
                model.columns_in("The headset", info.channels, info.rate)
            except ModelError as error:
                raise ModelError(or_else(str(error), _OTHER_HEADSET)) from error
        person = model.person or self._state.patient.name or Text("this patient")
        changes = Text("It changes the way of spelling to {paradigm}.", paradigm=model.paradigm)
        detail = joined(
            Text("For {person}, made on {date}.", person=person, date=with_year(model.created)),
            model.expected.in_words(),
            changes if self._state.is_for_another_paradigm(model) else "",
            between="\n",
        )
        present = self._state.patient
        named = "" if model is present.earlier_model else model.person
        is_for_another = named and name_key(named) != name_key(present.name)
        names = [named if is_for_another else present.name]
        buttons = [Text("Install")]
        if present.name and is_for_another:
            names.append(present.name)  # it may be the same person, under another name
            buttons = [Text("Install for {name}", name=name) for name in names]
        chosen = yield from self._dialogs.ask(title, [Text("Not now"), *buttons], detail)
        if chosen:
            yield from self._install(model, names[chosen - 1])

    def _install(self, model: Model, name: str) -> Flow[None]:
        state = self._state
        job = self._patients.open(name, model)
        state.switch_to((yield from self._dialogs.wait(Text("Installing"), job)))
        if state.is_for_another_paradigm(model):
            state.change("spelling", "paradigm", "")
        state.leave_unfinished(None)
