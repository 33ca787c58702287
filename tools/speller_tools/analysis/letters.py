"""Martens et al. 2009: predicting each letter by a classifier that was trained on all the rest."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from speller_models.fitting.examples import Examples
from speller_models.fitting.validation import LEAST_OF_A_CLASS
from speller_runtime.recordings.recording import Recording
from speller_runtime.training.fitting import Trained

_MOST_VALUES = 3e8  # of epochs, over all the fits, so that a large recording does not take minutes
_FEWEST_TESTED = 10
_MOST_SEQUENCES = 15


class Step(NamedTuple):
    sequences: int
    n_letters: int
    mistakes: list[tuple[str, str]]  # the target, and the key that was taken for it

    @property
    def accuracy(self) -> float:
        return 1 - len(self.mistakes) / self.n_letters


class LeftOut(NamedTuple):
    n_recorded: int
    n_tested: int
    steps: list[Step]


def leave_one_out(trained: Trained) -> LeftOut | None:
    """None if the model was fitted elsewhere, or the recordings name too few letters."""
    data, guard = trained.data, trained.model.guard
    letters = [
        (index, trial, held)
        for index, recording in enumerate(data.recordings)
        for trial in recording.trials()
        if trial.target in trial.keys and trial.sequence_ends
        if (held := (data.origins[:, 0] == index) & np.isin(data.origins[:, 1], trial.rows)).any()
        if min(data.is_target[~held].sum(), (~data.is_target[~held]).sum()) >= LEAST_OF_A_CLASS
    ]
    if not (trained.refit and letters):
        return None
    n_tested = min(len(letters), max(_FEWEST_TESTED, int(_MOST_VALUES / data.counts.size)))
    clipped, noise = guard.clipped(data.counts), guard.noise(data.counts)
    examples = Examples(clipped.astype(np.float64), data.is_target, data.trials, 1 / noise)
    outcomes = []
    for number in range(n_tested):
        index, trial, held = letters[number * len(letters) // n_tested]
        outputs = np.array(trained.refit(examples.only(~held)).for_device().outputs(clipped))
        # Zero is put between the classes, or a key that is lit more often would gain or lose by it.
        middle = np.mean([outputs[~held & (data.is_target == c)].mean() for c in (True, False)])
        scores = dict(zip(data.origins[held, 1].tolist(), outputs[held] - middle, strict=True))
        leaders = _leaders(data.recordings[index], trial.number, scores)
        outcomes.append([(trial.target or "", leader) for leader in leaders])
    return LeftOut(len(letters), n_tested, list(_steps(outcomes)))


def _leaders(recording: Recording, number: int, scores: Mapping[int, float]) -> Iterator[str]:
    """The key with the highest sum, after each sequence of that trial. Scores are by row."""
    (trial,) = (each for each in recording.trials() if each.number == number)
    totals = dict.fromkeys(trial.keys, 0.0)
    for row in trial.rows:
        for key in recording.flashes[row].symbols or ():
            totals[key] += scores.get(row, 0.0)
        if row in trial.sequence_ends:
            yield max(totals, key=totals.__getitem__)


def _steps(outcomes: list[list[tuple[str, str]]]) -> Iterator[Step]:
    for sequences in range(1, _MOST_SEQUENCES + 1):
        pairs = [each[sequences - 1] for each in outcomes if len(each) >= sequences]
        if 2 * len(pairs) >= len(outcomes):
            yield Step(sequences, len(pairs), [pair for pair in pairs if pair[0] != pair[1]])
