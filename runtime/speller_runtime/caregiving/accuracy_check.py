"""Checking a model on the patient, and trying whether the paradigm's twin is faster for them."""

from collections.abc import Sequence

from speller_models import Model, ModelError
from speller_runtime.caregiving.cued_runs import introduce, minutes_for, stoppable, warning
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.paradigms.presets import PRESETS, TWINS
from speller_runtime.spelling.copy_spelling import (
    Cue,
    Tally,
    alternate,
    calibration_cues,
    copy_spell,
    tally,
)
from speller_runtime.spelling.scene import Flow
from speller_runtime.spelling.trial import Trial

_CHECK_TEXT = "WATER"
_COMPARING_TEXT = "SUNNY BEACH"
_CLEARLY_FASTER = 1.1
_REMEDY = "Check the cap, or calibrate again."


class AccuracyCheck:
    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state, self._dialogs = state, dialogs

    def flow(self) -> Flow[None]:
        state, model = self._state, self._state.patient.model
        if model is None:
            raise ModelError("There is no model to check yet. Calibrate first.")
        buttons = ["Not now", "Start"]
        twin = TWINS.get(state.paradigm.name)
        if twin and state.settings.spelling.stopping == "posterior":
            buttons.append("Compare speeds")
        detail = warning(self._minutes(len(_CHECK_TEXT)))
        chosen = yield from self._dialogs.ask("Check accuracy?", buttons, detail)
        if chosen == 1:
            yield from self._check(model)
        elif chosen and twin:
            yield from self._compare(model, state.paradigm, PRESETS[twin])

    def _check(self, model: Model) -> Flow[None]:
        trials = yield from self._copy(model, self._cues(self._state.paradigm, _CHECK_TEXT))
        n_right = sum(trial.is_right for trial in trials)
        good = n_right >= len(_CHECK_TEXT) - 1
        advice = "The speller is working well." if good else _REMEDY
        yield from self._dialogs.tell(f"{n_right} of {len(_CHECK_TEXT)} right", advice)

    def _compare(self, model: Model, present: Paradigm, other: Paradigm) -> Flow[None]:
        dialogs, both = self._dialogs, (present, other)
        detail = f"The patient copies {len(_COMPARING_TEXT)} keys with each way of flashing.\n"
        detail += warning(self._minutes(2 * len(_COMPARING_TEXT)))
        if not (yield from dialogs.confirm(f"Try {other.name} as well?", detail, "Start")):
            return
        cues = alternate([self._cues(each, _COMPARING_TEXT) for each in both])
        trials = yield from self._copy(model, cues)
        ours, theirs = (tally([t for t in trials if t.paradigm == p.name], p) for p in both)
        figures = f"{_in_words(present, ours)}\n{_in_words(other, theirs)}"
        faster = theirs.net_a_minute > _CLEARLY_FASTER * ours.net_a_minute
        if 2 * max(ours.n_right, theirs.n_right) < len(_COMPARING_TEXT):
            yield from dialogs.tell("Neither worked well", f"{figures}\n{_REMEDY}")
        elif not faster or theirs.n_wrong > ours.n_wrong:
            yield from dialogs.tell(f"Stay with {present.name}", figures)
        elif (
            yield from dialogs.confirm(
                f"{other.name} was faster", figures, f"Use {other.name}", f"Keep {present.name}"
            )
        ):
            self._state.change("spelling", "paradigm", other.name)

    def _cues(self, paradigm: Paradigm, text: str) -> list[Cue]:
        return calibration_cues(paradigm, text, self._state.presenter.rng)

    def _minutes(self, n_cues: int) -> int:
        return minutes_for(self._state, n_cues, self._state.settings.spelling.rule().sequences or 1)

    def _copy(self, model: Model, cues: Sequence[Cue]) -> Flow[list[Trial]]:
        state, rule = self._state, self._state.settings.spelling.rule()
        with state.reminders.silenced(60 * self._minutes(len(cues))):
            yield from stoppable(state, ElectrodeCheck(state, model).until_fit())
            info = state.senses.signal.info
            assert info
            state.begin_scoring("check", model, info, rule)
            yield from stoppable(state, introduce(state, "Accuracy check"))
            copying = copy_spell(state.presenter, cues, rule, model.likelihood)
            return (yield from stoppable(state, copying))


def _in_words(paradigm: Paradigm, result: Tally) -> str:
    speed = f"{result.net_a_minute:.1f} keys a minute"
    return f"{paradigm.name}: {result.n_right} right, {result.n_wrong} wrong, {speed}"
