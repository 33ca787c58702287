"""The switch's part in spelling: pressing for flashes, cancelling a selection, and waking."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from speller_models.decoding import tuning
from speller_models.decoding.presses.events import PressEvent
from speller_models.decoding.presses.evidence import PressEvidence
from speller_models.wording import Text
from speller_runtime.paradigms.paradigm import CENTRAL, SPOKEN, Paradigm, Timing
from speller_runtime.recordings.presses import PressTrial
from speller_runtime.settings.decoding import Speed
from speller_runtime.settings.sections import SwitchUse
from speller_runtime.spelling.pace import p_attending_by
from speller_runtime.spelling.scanning import Scanner
from speller_runtime.spelling.scene import Flow, Keyboard
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.sounds import Sound
from speller_runtime.spelling.switch_learner import SwitchLearner
from speller_runtime.spelling.trial import Trial

WITHOUT_EEG = ("scanning", "inferred")
TYPING_USES = (*WITHOUT_EEG, "with-eeg")
HOW_TO_CALL = {
    "hold": Text("To call for help, hold the switch down until the alarm sounds."),
    "presses": Text("To call for help, press the switch again and again."),
}
_TIMING = Timing(soa=0.2, on=0.15)  # without EEG
_CENTRAL_TIMING = Timing(soa=0.25, on=0.25)
_LEAST_SPOKEN_SOA = 0.6
_UPDATE_SECONDS = 0.2  # the presses that have not come are weighed at least this often
_LEAST_QUIET_SECONDS = 2.0
_QUIET_REACTIONS = 3.0  # somebody who presses again and again seldom leaves a longer gap
# A trial ends at so many presses, within so long, that its leading key does not explain.
_MOST_UNEXPLAINED = 2.5
_UNEXPLAINED_SECONDS = 5.0
_PRESS_WHEN_LIT = Text("Press the switch each time that your key lights.")
_NO_NEED_TO_PRESS = Text("Attend to a key, and count each time it shows. You need not press.")
_SCANNING = Text("Press for your key's row, and then for the key. In a wrong row, wait.")
_PRESS_WHEN_HEARD = Text("Press the switch each time that you hear your word.")
_SCANNING_BY_EAR = Text("Press when you hear your choice, and again when it is repeated.")
TO_PRESS = (_PRESS_WHEN_LIT, _SCANNING, _PRESS_WHEN_HEARD, _SCANNING_BY_EAR)
_TO_WAKE = Text("To go on, press the switch twice.")
CANCEL = Text("If that is wrong, press the switch.")
_RESTING = Text("The keys are resting. The patient wakes them with two presses.")


class SwitchInput:
    """What `FreeSpelling` asks of the switch, for one way of using it.

    `rests_without_stimuli` says whether the rest page may be still while EEG is in use. Without
    EEG it always is. `is_proven` says whether the patient has lately shown that they can press.
    """

    def __init__(
        self,
        use: SwitchUse,
        senses: Senses,
        learner: SwitchLearner,
        speed: Speed = "steady",
        rests_without_stimuli: Callable[[], bool] = lambda: False,
        is_proven: Callable[[], bool] = lambda: True,
    ) -> None:
        self.use = use
        self.types = use in TYPING_USES
        self.uses_eeg = use not in WITHOUT_EEG
        self.scanner = Scanner(senses, speed)
        self.asks_for_presses = self.types
        self._presses_are_worthwhile = True
        self._selected_at = -math.inf
        self._is_proven = is_proven
        self._senses = senses
        self._switch = senses.switch
        self._learner = learner
        self._rests_without_stimuli = rests_without_stimuli

    @property
    def rests_without_stimuli(self) -> bool:
        return not self.uses_eeg or self._rests_without_stimuli()

    def instruction_for(self, scans: bool) -> str:
        if not self.asks_for_presses:
            return _NO_NEED_TO_PRESS
        if self._senses.by_ear:
            return _SCANNING_BY_EAR if scans else _PRESS_WHEN_HEARD
        return _SCANNING if scans else _PRESS_WHEN_LIT

    def decide_on_asking(self, separation: float, soa: float, eeg_selects: bool) -> None:
        """Decide whether to ask for presses beside EEG with this d′.

        A press costs strength, and its own EEG blurs the response. So where it would add little,
        the patient is told that they need not press. A press that comes all the same is weighed.
        """
        share = self._learner.profile.flashes.share_beside(separation, soa)
        lower, upper = tuning.WORTHWHILE_PRESS_SHARES
        self._presses_are_worthwhile = share > (lower if self._presses_are_worthwhile else upper)
        can_be_spared = eeg_selects and self._is_proven() and not self._presses_are_worthwhile
        self.asks_for_presses = self.types and not can_be_spared

    def paradigm(self, paradigm: Paradigm) -> Paradigm:
        """The paradigm to show. Without EEG only its keys matter, and where the patient looks."""
        if self.uses_eeg:
            return paradigm
        if paradigm.stimulus == SPOKEN:  # a press must tell one word from the next
            soa = max(_LEAST_SPOKEN_SOA, 2 * self._learner.profile.flashes.spread)
            return replace(paradigm, timing=replace(paradigm.timing, soa=soa))
        is_central = self.use == "inferred" and paradigm.stimulus in CENTRAL
        timing = replace(_CENTRAL_TIMING if is_central else _TIMING, pause=paradigm.timing.pause)
        stimulus = paradigm.stimulus if is_central else "flash"
        return replace(paradigm, stimulus=stimulus, timing=timing)

    def confirming(self, timing: Timing) -> Timing:
        """A confirmation's timing, slowed so that each press comes before the key lights again."""
        return replace(timing, soa=max(timing.soa, self._learner.profile.flashes.latest / 4))

    def attach_to(self, trial: Trial, scanned: bool, cued: bool) -> None:
        """Make the trial one with presses. A `cued` one checks the EEG, and so asks for none."""
        profile = self._learner.profile
        statistics = profile.scanning if scanned else profile.flashes
        trial.uses_eeg = self.uses_eeg
        trial.asks_for_presses = self.asks_for_presses and not cued
        p_unused = tuning.P_SWITCH_UNUSED if self.uses_eeg else 0.0
        if not trial.asks_for_presses:
            p_unused = tuning.P_SWITCH_UNASKED_UNUSED
        trial.presses = PressEvidence(
            len(trial.layout.keys), statistics, profile.movement, p_unused
        )

    def taking_presses(self, trial: Trial, flashing: Flow[None]) -> Flow[None]:
        """Run a trial's flashes, and give its decision each of them and each press as it comes.

        The trial is abandoned if the patient presses regardless of the flashes, as for a call.
        """
        decision = trial.decision
        evidence = trial.presses
        assert decision and evidence
        senses = self._senses
        start = senses.now
        with closing(flashing):
            for scene in flashing:
                yield scene
                assert isinstance(scene, Keyboard)
                if trial.asks_for_presses and scene.onset:
                    self._switch.expect_answers(senses.now + evidence.statistics.latest)
                for event in self._events(trial, scene, start):
                    decision.add_press_event(event)
                if (
                    self._switch.presses
                    and not trial.decided
                    and _presses_regardless(trial, evidence)
                ):
                    return
        if decision.selected is not None and evidence.n_presses:
            self._switch.expect_answers(start + evidence.answers_end(decision.selected))

    @property
    def is_last_press_held(self) -> bool:
        """Whether the press that made the latest selection was the beginning of a hold."""
        return self._switch.held_since <= self._selected_at

    def await_quiet(self, scene: Keyboard) -> Flow[None]:
        """Keep the keys still while the patient may be calling, so that they type nothing."""
        waiting = scene._replace(status=self._how_to_call(), tone="pressing")
        self._switch.quiet_seconds = self._quiet_seconds()
        while self._switch.may_be_calling:
            yield waiting
        self._switch.forget_answers(self._selected_at + self._quiet_seconds())

    def note_selection(self) -> None:
        self._selected_at = self._senses.now

    def offer_to_cancel(self, scene: Keyboard, status: str = CANCEL) -> Flow[bool]:
        """Show the selected key, and return whether the patient cancels it by a press.

        A hold cancels too, since its beginning may be what selected the key.
        """
        senses = self._senses
        switch = self._switch
        opens = max(senses.now, switch.answers_until)
        offer = scene._replace(status=status, tone="pressing")
        closes = opens + self._quiet_seconds()
        while senses.now < closes or switch.is_closed:
            if senses.by_ear and senses.headphones.busy:  # they have yet to hear which key it is
                closes = senses.now + self._quiet_seconds()
            yield offer
            if switch.calls or any(time > opens for time in switch.presses):
                return True
        return False

    def rest(self, scene: Keyboard) -> Flow[bool]:
        """Show the rest page without flashes. Return True once the patient presses twice."""
        still = scene._replace(status=self._how_to_call(), banner=_RESTING)
        if self._senses.by_ear:
            self._senses.headphones.say([Sound(_TO_WAKE), Sound(self._how_to_call())])
        pressed_at = -math.inf
        while self.rests_without_stimuli:
            yield still
            for time in self._switch.presses:
                if time - pressed_at < 2 * self._quiet_seconds():
                    return True
                pressed_at = time
        return False

    def end_trial(self, trial: Trial, threshold: float) -> None:
        """Learn from a trial, and queue its record."""
        if trial.presses and trial.selected and not trial.cancelled:
            self._learner.learn(trial)
        if trial.presses or trial.cancelled:
            self._learner.trials.append(_record_of(trial, threshold))

    def _events(self, trial: Trial, scene: Keyboard, start: float) -> list[PressEvent]:
        """What has happened in the frame that showed this scene."""
        assert trial.presses
        now = round(self._senses.now - start, 3)
        events = []
        if scene.onset:
            p_begun = p_attending_by(now) if trial.may_start_late else 1.0
            events.append(PressEvent("flash", now, tuple(sorted(scene.lit)), p_begun))
        elif now - trial.presses.now >= _UPDATE_SECONDS:
            events.append(PressEvent("pause", now))
        times = (round(max(0.0, time - start), 3) for time in self._switch.presses)
        return [*events, *(PressEvent("press", time) for time in times)]

    def _quiet_seconds(self) -> float:
        reaction = self._learner.profile.flashes.reaction
        return max(_LEAST_QUIET_SECONDS, _QUIET_REACTIONS * reaction)

    def _how_to_call(self) -> str:
        return HOW_TO_CALL[self._switch.pattern or "hold"]


def _presses_regardless(trial: Trial, evidence: PressEvidence) -> bool:
    assert trial.decision
    leader = int(trial.decision.posterior.over_keys()[:-1].argmax())
    return evidence.n_unexplained(leader, _UNEXPLAINED_SECONDS) > _MOST_UNEXPLAINED


def _record_of(trial: Trial, threshold: float) -> PressTrial:
    selected = trial.selected.name if trial.selected else None
    record = PressTrial(
        trial.number, "undo", trial.layout.names, selected=selected, cancelled=trial.cancelled
    )
    evidence = trial.presses
    if evidence is None:
        return record
    record = replace(record, statistics=evidence.statistics, events=tuple(evidence.events))
    if trial.decision is None:
        return replace(record, way="scanning")
    return replace(
        record,
        way="with-eeg" if trial.uses_eeg else "inferred",
        prior=tuple(trial.decision.prior),
        purpose=trial.decision.purpose,
        threshold=threshold,
        p_unused=evidence.p_unused,
        movement=evidence.movement if trial.uses_eeg else None,
    )
