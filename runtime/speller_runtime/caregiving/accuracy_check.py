"""Checking a model's accuracy on the patient, and comparing two paradigms for speed."""

from collections.abc import Sequence

from speller_models import Model, ModelError
from speller_models.wording import Text, decimal, joined
from speller_runtime.caregiving.cued_runs import introduce, minutes_for, stoppable, warning
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.paradigms.localising import localised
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

# Translators: the patient copies this word. Give one of 5 letters, in capitals.
_CHECK_TEXT = Text("WATER")
# Translators: the patient copies these. Give 11 characters, spaces included, in capitals.
_COMPARING_TEXT = Text("SUNNY BEACH")
_CLEARLY_FASTER = 1.1  # the ratio of speeds above which a change of paradigm is offered
_REMEDY = Text("Check the cap, or calibrate again.")


class AccuracyCheck:
    """The menu's accuracy check, in which the patient copy-spells a short text.

    If the paradigm has a twin (the same but for fixed or adaptive flash groups), it can also
    compare the two, and offers to change to the other if that is clearly faster.
    """

    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state = state
        self._dialogs = dialogs

    def flow(self) -> Flow[None]:
        state = self._state
        model = self._state.patient.model
        if model is None:
            raise ModelError(Text("There is no model to check yet. Calibrate first."))
        buttons = [Text("Not now"), Text("Start")]
        twin = TWINS.get(state.paradigm.name)
        if twin and state.settings.spelling.stopping == "posterior":
            buttons.append(Text("Compare speeds"))
        detail = warning(self._state, self._minutes(len(_CHECK_TEXT)))
        chosen = yield from self._dialogs.ask(Text("Check accuracy?"), buttons, detail)
        if chosen == 1:
            yield from self._check(model)
        elif chosen and twin:
            yield from self._compare(
                model, state.paradigm, localised(PRESETS[twin], state.language)
            )

    def _check(self, model: Model) -> Flow[None]:
        trials = yield from self._copy_spell(model, self._cues(self._state.paradigm, _CHECK_TEXT))
        n_right = sum(trial.is_right for trial in trials)
        good = n_right >= len(trials) - 1
        advice = Text("The speller is working well.") if good else _REMEDY
        title = Text("{right} of {all} right", right=n_right, all=len(trials))
        yield from self._dialogs.tell(title, advice)

    def _compare(self, model: Model, present: Paradigm, other: Paradigm) -> Flow[None]:
        dialogs = self._dialogs
        both = (present, other)
        n_keys = len(self._state.language.of(_COMPARING_TEXT))
        task = Text("The patient copies {n} keys with each way of flashing.", n=n_keys)
        detail = joined(task, warning(self._state, self._minutes(2 * n_keys)), between="\n")
        title = Text("Try {paradigm} as well?", paradigm=other.name)
        if not (yield from dialogs.confirm(title, detail, Text("Start"))):
            return
        cues = alternate([self._cues(each, _COMPARING_TEXT) for each in both])
        trials = yield from self._copy_spell(model, cues)
        ours = tally([trial for trial in trials if trial.paradigm == present.name], present)
        theirs = tally([trial for trial in trials if trial.paradigm == other.name], other)
        figures = joined(_in_words(present, ours), _in_words(other, theirs), between="\n")
        faster = theirs.net_a_minute > _CLEARLY_FASTER * ours.net_a_minute
        if 2 * max(ours.n_right, theirs.n_right) < n_keys:
            yield from dialogs.tell(
                Text("Neither worked well"), joined(figures, _REMEDY, between="\n")
            )
        elif not faster or theirs.n_wrong > ours.n_wrong:
            yield from dialogs.tell(Text("Stay with {paradigm}", paradigm=present.name), figures)
        elif (
            yield from dialogs.confirm(
                Text("{paradigm} was faster", paradigm=other.name),
                figures,
                Text("Use {paradigm}", paradigm=other.name),
                Text("Keep {paradigm}", paradigm=present.name),
            )
        ):
            self._state.change("spelling", "paradigm", other.name)

    def _cues(self, paradigm: Paradigm, text: str) -> list[Cue]:
        return calibration_cues(paradigm, self._state.language.of(text), self._state.presenter.rng)

    def _minutes(self, n_cues: int) -> int:
        return minutes_for(self._state, n_cues, self._state.settings.spelling.rule().sequences or 1)

    def _copy_spell(self, model: Model, cues: Sequence[Cue]) -> Flow[list[Trial]]:
        state = self._state
        rule = self._state.settings.spelling.rule()
        with state.reminders.silenced(60 * self._minutes(len(cues))):
            yield from stoppable(state, ElectrodeCheck(state, model).until_fit())
            info = state.senses.signal.info
            assert info
            decoder = state.begin_scoring("check", model, info, rule)
            yield from stoppable(state, introduce(state, Text("Accuracy check")))
            copying = copy_spell(state.presenter, cues, rule, decoder)
            return (yield from stoppable(state, copying))


def _in_words(paradigm: Paradigm, result: Tally) -> str:
    return Text(
        "{paradigm}: {right} right, {wrong} wrong, {speed} keys a minute",
        paradigm=paradigm.name,
        right=result.n_right,
        wrong=result.n_wrong,
        speed=decimal(result.net_a_minute, 1),
    )
