"""Deciding a recording's trials from its flashes' evidence, as the device would have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from speller_models.decoding.adaptation.shifts import Evidence
from speller_models.decoding.decision import Decision
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import uniform_prior, with_idle
from speller_models.decoding.stopping import Stopping
from speller_models.decoding.trial_kinds import Outcome, Purpose
from speller_models.likelihood import Score
from speller_runtime.errors import InputError
from speller_runtime.language.word_lists import open_language
from speller_runtime.paradigms.keys import NAMED, typing_key
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.recordings.recording import IDLE, RecordedTrial, Recording
from speller_runtime.replay.presses import RecordedPresses
from speller_runtime.spelling.editor import outcome_of
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.suggestions import Suggestions


@dataclass(frozen=True)
class TrialResult:
    """What replay selected in one trial."""

    trial: int
    target: str | None
    selected: str | None  # a key's name
    flashes_used: int
    presses: int = 0  # of the patient's switch
    cancelled: bool = False  # by a press straight after the selection


# From a trial's keys and the earlier trials' results to its prior.
Prior = Callable[[Sequence[str], Sequence[TrialResult]], list[float]]
# From a flash's row, and the seconds by which to cut its epoch late, to its evidence.
EvidenceOf = Callable[[int, float], Evidence | None]


class TrialReplayer:
    """Gives a recording's trials to a decoder, one by one, in place of the device's flows."""

    def __init__(
        self,
        recording: Recording,
        evidence: EvidenceOf,
        stopping: Stopping,
        prior: Prior | None = None,
    ) -> None:
        """Without `prior`, a trial has the one that the device recorded, or else a uniform one."""
        self._recording = recording
        self._evidence = evidence
        self._stopping = stopping
        self._prior = prior
        self.results: list[TrialResult] = []
        # A score is None if its flash was void or rejected.
        self.scores: list[Score | None] = [None] * len(recording.flashes)

    def decide_all(self, decoder: Decoder) -> list[TrialResult]:
        return [self.decide(decoder, trial) for trial in self._recording.trials()]

    def decide(self, decoder: Decoder, trial: RecordedTrial) -> TrialResult:
        """Decide one trial, and score its flashes."""
        selected = None
        n_used = len(trial.rows)
        n_decoded = 0
        epoch_delay = decoder.epoch_delay
        pressed = self._recording.presses.get(trial.number)
        cancelled = pressed is not None and pressed.cancelled
        if trial.keys:
            decision = self.decision_for(decoder, trial)
            selected = None if decision.selected is None else trial.keys[decision.selected]
            n_used = decision.posterior.n_flashes
            rows = self._rows_until_void(trial)
            for row in rows[n_used:]:  # the decision has closed, and only scores these
                self._add(decision, trial, row)
            n_decoded = len(rows)
            # The outcome is not read from the recording: another rule may select another key.
            decoder.end_trial(outcome_of_selection(selected))
            if cancelled:
                decoder.take_back()
        for row in trial.rows[n_decoded:]:
            evidence = self._evidence(row, epoch_delay)
            if evidence and not self._recording.flashes[row].void:
                self.scores[row] = decoder.score(evidence)
        n_presses = pressed.n_presses if pressed else 0
        self.results.append(
            TrialResult(trial.number, trial.target, selected, n_used, n_presses, cancelled)
        )
        return self.results[-1]

    def decision_for(self, decoder: Decoder, trial: RecordedTrial) -> Decision:
        """Run a trial until it is decided. The decoder adapts only if the trial is then ended."""
        prior, purpose = self._prior_and_purpose(trial)
        late_refit = self._recording.flashes[trial.rows[0]].late_refit
        presses = self._presses_of(trial)
        evidence = presses.evidence if presses else None
        decision = decoder.start_trial(prior, self._stopping, purpose, late_refit, evidence)
        rows = self._rows_until_void(trial)
        for n_epochs, row in enumerate(rows):
            if presses:
                presses.feed(decision, n_epochs)
            if not decision.closed:
                self._add(decision, trial, row)
        if presses:
            presses.feed(decision)
        # Under the device's own rule and decoder, the recording ends where they said it should.
        conditions = self._recording.conditions
        as_live = self._stopping == conditions.stopping and not conditions.earlier_decoder
        if len(rows) == len(trial.rows) and not as_live:
            decision.conclude()
        return decision

    def _presses_of(self, trial: RecordedTrial) -> RecordedPresses | None:
        pressed = self._recording.presses.get(trial.number)
        if pressed is None or pressed.way != "with-eeg":
            return None
        if pressed.keys != trial.keys:
            raise InputError(
                f"{self._recording.name} has other keys in trial {trial.number} than its presses "
                "have. Copy the whole recording again."
            )
        return RecordedPresses(pressed)

    def _add(self, decision: Decision, trial: RecordedTrial, row: int) -> None:
        flash = self._recording.flashes[row]
        keys = [trial.keys.index(name) for name in flash.symbols or ()]
        ends_sequence = row in trial.sequence_ends
        evidence = self._evidence(row, decision.epoch_delay)
        self.scores[row] = decision.add(keys, evidence, ends_sequence, flash.attending)

    def _rows_until_void(self, trial: RecordedTrial) -> list[int]:
        """The device abandoned a trial at its first void flash."""
        return list(takewhile(lambda row: not self._recording.flashes[row].void, trial.rows))

    def _prior_and_purpose(self, trial: RecordedTrial) -> tuple[list[float], Purpose]:
        if self._prior:
            return self._prior(trial.keys, self.results), trial.purpose
        recorded = self._recording.priors.get(trial.number, {})
        if IDLE in recorded:
            return [recorded[key] for key in (*trial.keys, IDLE)], trial.purpose
        return uniform_prior(len(trial.keys)), trial.purpose


def key_named(name: str) -> Key:
    """The key that a recording means by this name. An unknown one edits no text."""
    if name in NAMED:
        return NAMED[name]
    return typing_key(name) if len(name) == 1 else Key(name, name, Action.PAGE)


def outcome_of_selection(name: str | None) -> Outcome:
    """The outcome of a replayed trial that selected the key of this name, or none."""
    return outcome_of(key_named(name) if name else None)


def language_prior(language: str) -> Prior:
    """The language model's prior, taking all that a recording has selected as one message."""
    vocabulary = open_language(language)
    if vocabulary is None:
        return lambda names, _: uniform_prior(len(names))
    suggestions = Suggestions(vocabulary)

    def prior(names: Sequence[str], earlier: Sequence[TrialResult]) -> list[float]:
        draft = Draft()
        for name in filter(None, (result.selected for result in earlier)):
            draft = draft.pressed(key_named(name))
        return with_idle(suggestions.prior(list(map(key_named, names)), 0, draft, ""))

    return prior
