"""Acqualagna et al. 2010: the person's counts of the target, against how often it showed."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from speller_runtime.recordings.recording import Recording

_FAR_OFF = 0.25  # the mean error that is too large, as a share of the mean true count
_FEWEST_TO_JUDGE = 3


class TrialCount(NamedTuple):
    """How often one trial showed its target, and the person's count, if they gave one."""

    recording: str
    trial: int
    key: str
    shown: int
    answer: int | None

    @property
    def error(self) -> int | None:
        return None if self.answer is None else self.answer - self.shown


class Counts(NamedTuple):
    """The counts of all trials that asked for one."""

    trials: list[TrialCount]

    @property
    def errors(self) -> list[int]:
        """The count less the truth, for each trial that was answered."""
        return [trial.error for trial in self.trials if trial.error is not None]

    @property
    def mean_error(self) -> float:
        return fmean(map(abs, self.errors))

    @property
    def far_off(self) -> bool:
        """Whether the counts are so wrong that the person may not have followed the task."""
        shown = [trial.shown for trial in self.trials if trial.answer is not None]
        return len(shown) >= _FEWEST_TO_JUDGE and self.mean_error > _FAR_OFF * fmean(shown)


def counts_in(recordings: Sequence[Recording]) -> Counts:
    """Gather the counts that were asked for during these recordings."""
    trials = []
    for recording in recordings:
        name = Path(recording.name).name
        keys = {f.trial: f.target for f in recording.flashes}
        trials += [
            TrialCount(name, count.trial, keys[count.trial] or "", count.shown, count.answer)
            for count in recording.conditions.counts
            if count.trial in keys
        ]
    return Counts(trials)
