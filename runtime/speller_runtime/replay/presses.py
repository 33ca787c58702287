"""Giving a recording's presses to the decoder, in the order in which the device did."""

from collections import deque

from speller_models.decoding.decision import Decision
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.presses.events import scanned_at
from speller_models.decoding.presses.evidence import PressEvidence
from speller_models.decoding.stopping import Stopping
from speller_runtime.recordings.presses import PressTrial


class RecordedPresses:
    """One trial's events, to be fed to its decision between the epochs."""

    def __init__(self, trial: PressTrial) -> None:
        n_keys = len(trial.keys)
        self.evidence = PressEvidence(n_keys, trial.statistics, trial.movement, trial.p_unused)
        self._events = deque(trial.events)

    def feed(self, decision: Decision, n_epochs: int | None = None) -> None:
        """Give it the events that came while it had had so many epochs, or else all the rest."""
        while self._events and (n_epochs is None or self._events[0].n_epochs <= n_epochs):
            decision.add_press_event(self._events.popleft())


def selection_of(trial: PressTrial, threshold: float | None = None) -> tuple[str | None, int]:
    """The key that a trial without EEG selects, if any, and the number of flashes that it used."""
    if trial.way == "scanning":
        presses = (event for event in trial.events if event.kind == "press")
        chosen = (scanned_at(trial.events, press.time) for press in presses)
        place = next((each.keys[0] for each in chosen if each and each.kind == "flash"), None)
        events = list(trial.events)
    else:
        recorded = RecordedPresses(trial)
        stopping = Stopping(threshold=threshold or trial.threshold)
        decision = Decoder.without_eeg().start_trial(
            trial.prior, stopping, trial.purpose, presses=recorded.evidence
        )
        recorded.feed(decision)
        place = decision.selected
        events = recorded.evidence.events
    n_flashes = sum(bool(event.keys) for event in events)
    return None if place is None else trial.keys[place], n_flashes
