"""Letting the patient spell, by whichever of the EEG and their switch works at the moment."""

import math

from speller_models import Model, ModelError
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.stopping import Stopping
from speller_models.wording import Text
from speller_runtime.caregiving.electrodes import ElectrodeCheck
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.switch_keeper import WEAKENING
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.settings.sections import SwitchUse
from speller_runtime.spelling.free_spelling import FreeSpelling
from speller_runtime.spelling.pages import MORE, RESTING, WAKING
from speller_runtime.spelling.scene import Flow, Notice, only_while
from speller_runtime.spelling.switch_input import TYPING_USES, WITHOUT_EEG, SwitchInput

_RECORDING_SECONDS = 3600.0  # a new file this often, so that old ones can make room
_ADVISING_SECONDS = 60.0  # advice that stayed longer would hide the patient's own prompts
_UNPRACTISED = Text("If no keys are selected, choose Patient, Switch, Practise.")
_UNCALIBRATED = Text("To spell with the cap too, choose Calibrate in the menu.")


class PatientSpelling:
    """Runs one selection after another, and changes the way as the cap or the switch comes or goes.

    `advice` is for the caregiver. `relies_on_eeg` is false while only the switch is in use.
    """

    def __init__(self, state: DeviceState, rule: Stopping | None = None) -> None:
        """`rule` takes the place of the one in the settings."""
        self._state = state
        self._rule = rule
        self._senses = state.senses
        self._checked: tuple[Model | None, ElectrodeCheck] = None, ElectrodeCheck(state, None)
        self._unfit = ""  # why the model does not suit the headset
        self._use: SwitchUse = ""  # of the switch at the moment. It is empty if that is out
        self._made_for: object = None  # what the latest `FreeSpelling` was made with
        self._is_waiting = True  # for the cap or the switch, on a screen that has its own advice
        self._use_began = -math.inf
        self._session_began = -math.inf
        self.relies_on_eeg = self._model is not None

    @property
    def advice(self) -> str:
        state = self._state
        if self.relies_on_eeg:
            advice = "" if self._is_waiting else self._check.advice
        else:
            advice = "" if state.night else self._why_no_eeg()
        if advice or state.night:
            return advice
        if self._use in TYPING_USES and not state.switch.has_practised:
            return _UNPRACTISED
        return WEAKENING if self._is_early() and state.switch.is_weakening else ""

    @property
    def can_select(self) -> bool:
        """Whether the stimuli reach the patient, and the cap or the switch works."""
        return self._best_use() is not None and not self._senses.output_fault

    @property
    def means(self) -> str:
        """The paradigm, and what selects in it now: the EEG, the switch or both."""
        use = self._best_use()
        source = "switch" if use in WITHOUT_EEG else "both" if use == "with-eeg" else "eeg"
        return f"{self._state.paradigm.name} {source}"

    @property
    def _model(self) -> Model | None:
        return self._state.patient.model

    @property
    def _check(self) -> ElectrodeCheck:
        """Of the electrodes that the model needs. The patient can change to another model."""
        if self._checked[0] is not self._model:
            self._checked = self._model, ElectrodeCheck(self._state, self._model)
        return self._checked[1]

    def flow(self) -> Flow[None]:
        """It never ends. Without a switch, it raises ModelError if the headset does not fit."""
        while True:
            self._is_waiting = True
            yield from only_while(lambda: not self._state.way_has_failed, self.await_a_way())
            self._state.note_selections(0)
            self._is_waiting = False
            while (use := self._best_use()) is not None:
                spelling = self._spelling_for(use)
                self._begin_any_check()
                n_selections = spelling.n_selections
                yield from only_while(self._goes_on, spelling.select(self._key_to_cue))
                self._state.note_selections(spelling.n_selections - n_selections)

    def answer(self, question: str) -> Flow[bool | None]:
        """Whether the patient answers yes to a question. None is no answer."""
        use = self._best_use()
        if use is None or not self.can_select:
            return None
        answering = self._spelling_for(use).answer(question)
        answer = yield from only_while(lambda: self._goes_on() and self.can_select, answering)
        self._state.note_selections(answer is not None)
        return answer

    def await_a_way(self) -> Flow[None]:
        """Show the electrodes until they are fit, or what is wrong, unless the switch works."""
        state = self._state
        yield from state.presenter.await_headphones(state.line)
        while not self._switch_is_usable():
            self.relies_on_eeg = self._eeg_is_usable() or self._awaits_eeg()
            if self.relies_on_eeg:
                try:
                    fitting = self._check.until_fit()
                    yield from only_while(self._goes_on_fitting, fitting)
                    if self._eeg_is_usable():
                        return
                    continue
                except ModelError:
                    if not state.settings.switch.is_set_up:
                        raise
            fault = state.reminders.switch.fault
            yield Notice(
                Text("Waiting for the switch") if fault else Text("One moment"), fault, state.line
            )

    def _goes_on_fitting(self) -> bool:
        return not self._switch_is_usable() and (self._eeg_is_usable() or self._awaits_eeg())

    def _awaits_eeg(self) -> bool:
        switch = self._state.settings.switch
        if self._state.reminders.switch.fault and not self._senses.streaming:
            return False  # the cap may be off on purpose
        return self._model is not None and not (switch.is_set_up and switch.use in WITHOUT_EEG)

    def _best_use(self) -> SwitchUse | None:
        """What the switch should do now: nothing if it is out, and None if the EEG is out too."""
        chosen = self._state.settings.switch.use
        if not self._switch_is_usable():
            return "" if self._eeg_is_usable() else None
        if not (self._model and self._model.expected.usable and self._eeg_is_usable()):
            return "scanning" if chosen == "scanning" else "inferred"
        reminders = self._state.reminders
        if chosen in WITHOUT_EEG:
            return chosen if reminders.switch.works else "with-eeg"
        return "with-eeg" if reminders.response.is_overdue else chosen

    def _goes_on(self) -> bool:
        """Whether this selection may go on. A better way waits for its end, or for rest."""
        if self._state.way_has_failed:
            return False
        if self._state.editor.page == RESTING:
            return self._best_use() == self._use
        has_eeg = self._use in WITHOUT_EEG or self._eeg_is_usable()
        return has_eeg and (not self._use or self._switch_is_usable())

    def _spelling_for(self, use: SwitchUse) -> FreeSpelling:
        state = self._state
        now = self._senses.now
        state.catch_up()
        rule = self._rule or state.settings.spelling.rule()
        changed = (use, rule, state.editor) != self._made_for  # the patient may change any of them
        if changed or now - self._session_began > _RECORDING_SECONDS:
            self._session_began = now
            self._decoder = self._begin_session(use, rule)
        if changed:
            self._use_began = now if use != self._use or not self._made_for else self._use_began
            self._use = use
            self._made_for = use, rule, state.editor
            speed = state.settings.spelling.speed
            switch = SwitchInput(
                use,
                self._senses,
                state.switch.learner,
                speed,
                self._rests_without_stimuli,
                lambda: state.reminders.switch.is_proven,
            )
            self._spelling = FreeSpelling(
                state.presenter,
                state.paradigm,
                self._decoder,
                rule,
                state.editor,
                state.carry_out,
                switch if use else None,
            )
        self.relies_on_eeg = use not in WITHOUT_EEG
        self._spelling.decoder = self._decoder
        return self._spelling

    def _begin_session(self, use: SwitchUse, rule: Stopping) -> Decoder:
        state = self._state
        info = self._senses.signal.info
        if use in WITHOUT_EEG:
            state.end_scoring()
            return Decoder.without_eeg()
        assert self._model and info, "the electrodes are usable"
        return state.begin_scoring("spelling", self._model, info, rule)

    def _begin_any_check(self) -> None:
        """Go to the page on which the patient can show that the cap or the switch works."""
        state = self._state
        is_resting = state.editor.page in (RESTING, WAKING)
        if self.relies_on_eeg and state.reminders.response.cues_keys and is_resting:
            state.carry_out(state.editor.go_to(MAIN_PAGE))
        # Scanning itself shows nothing, since any two presses select.
        elif self._use == "scanning" and not (state.reminders.switch.is_proven or is_resting):
            state.carry_out([] if state.editor.calling else state.editor.go_to(WAKING))

    def _key_to_cue(self) -> int | None:
        """The place of "more" or of "back", which do no harm, while evidence is wanted."""
        editor = self._state.editor
        if editor.calling or not (self.relies_on_eeg and self._state.reminders.response.cues_keys):
            return None
        name = {MAIN_PAGE: "more", MORE: "back"}.get(editor.page, "")
        names = editor.layout().names
        return names.index(name) if name in names else None

    def _rests_without_stimuli(self) -> bool:
        watch = self._state.reminders.switch
        wants_stillness = self._state.night is not None or self._senses.by_ear
        return wants_stillness and watch.works and watch.is_proven

    def _switch_is_usable(self) -> bool:
        senses = self._senses
        is_usable = senses.switch.is_usable and not senses.output_fault
        return self._state.settings.switch.is_set_up and is_usable

    def _eeg_is_usable(self) -> bool:
        if self._model is None:
            return False
        try:
            is_usable = self._check.usable()
        except ModelError as error:
            if not self._state.settings.switch.is_set_up:
                raise
            self._unfit = str(error)
            return False
        self._unfit = ""
        return is_usable

    def _why_no_eeg(self) -> str:
        """For a patient who is meant to use the cap. It may be off on purpose."""
        senses = self._senses
        if self._state.settings.switch.use in WITHOUT_EEG:
            return ""
        if not senses.streaming:
            return senses.signal.trouble if self._model and self._is_early() else ""
        return (self._unfit or self._check.advice) if self._model else _UNCALIBRATED

    def _is_early(self) -> bool:
        return self._senses.now - self._use_began < _ADVISING_SECONDS
