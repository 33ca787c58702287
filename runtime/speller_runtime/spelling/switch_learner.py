"""Learning how the patient presses, from the selections that they keep."""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

from speller_models.decoding.presses.profile import PressProfile
from speller_models.decoding.presses.statistics import PressStatistics
from speller_models.decoding.trial_kinds import Outcome
from speller_runtime.recordings.presses import PressTrial
from speller_runtime.spelling.editor import outcome_of
from speller_runtime.spelling.trial import Trial

_MOST_WAITING = 100  # in each queue, since a simulation never empties them


class PressSelection(NamedTuple):
    """One selection in which presses had a part."""

    outcome: Outcome
    observed: PressStatistics
    # Of the presses, against their all being stray. It is 0 in scanning, where any two presses
    # select some key.
    log_ratio: float


class SwitchLearner:
    """Holds the patient's `profile`, and queues what the device records and counts."""

    def __init__(self, profile: PressProfile) -> None:
        self.trials: deque[PressTrial] = deque(maxlen=_MOST_WAITING)
        self.selections: deque[PressSelection] = deque(maxlen=_MOST_WAITING)
        self.start_from(profile)

    def start_from(self, profile: PressProfile) -> None:
        self.profile = profile
        self._before_last = profile

    def learn(self, trial: Trial) -> None:
        """Take in a selection. One that undoes the last also undoes what that had taught."""
        evidence = trial.presses
        key = trial.place
        assert evidence and key is not None
        outcome = outcome_of(trial.selected)
        if outcome == "undone":
            self.profile = self._before_last
        self._before_last = self.profile
        if trial.uses_eeg:
            self.profile = replace(self.profile, movement=evidence.movement_after(key))
        if not trial.asks_for_presses:
            return
        scanned = trial.decision is None
        observed = evidence.observed(key)
        self.profile = self.profile.including(observed, scanned)
        log_ratio = 0.0 if scanned else float(evidence.log_ratios[key])
        self.selections.append(PressSelection(outcome, observed, log_ratio))
