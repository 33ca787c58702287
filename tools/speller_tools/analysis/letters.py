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


class LetterAccuracy(NamedTuple):
    """The results on left-out letters after a given number of sequences."""

    sequences: int
    n_letters: int
    mistakes: list[tuple[str, str]]  # the target, and the key that was taken for it

    @property
    def accuracy(self) -> float:
        return 1 - len(self.mistakes) / self.n_letters


class LeaveOneOutResult(NamedTuple):
    """Leave-one-letter-out accuracy by sequences. Of many letters, only some are tested."""

    n_recorded: int
    n_tested: int
    steps: list[LetterAccuracy]


def leave_one_out(trained: Trained) -> LeaveOneOutResult | None:
    """Refit the classifier without each letter in turn, and predict that letter.

    Returns None if the model was fitted elsewhere, or the recordings name too few letters.
    """
    data = trained.data
    guard = trained.model.guard
    letters = []
    for index, recording in enumerate(data.recordings):
        for trial in recording.trials():
            if trial.target not in trial.keys or not trial.sequence_ends:
                continue
            held_out = (data.origins[:, 0] == index) & np.isin(data.origins[:, 1], trial.rows)
            rest = data.is_target[~held_out]
            if held_out.any() and min(rest.sum(), (~rest).sum()) >= LEAST_OF_A_CLASS:
                letters.append((index, trial, held_out))
    if not (trained.refit and letters):
        return None
    n_tested = min(len(letters), max(_FEWEST_TESTED, int(_MOST_VALUES / data.counts.size)))
    clipped = guard.clipped(data.counts)
    noise = guard.noise(data.counts)
    examples = Examples(clipped.astype(np.float64), data.is_target, data.trials, 1 / noise)
    outcomes = []
    for number in range(n_tested):
        index, trial, held_out = letters[number * len(letters) // n_tested]
        outputs = np.array(trained.refit(examples.only(~held_out)).for_device().outputs(clipped))
        # Zero is put between the classes, or a key that is lit more often would gain or lose by it.
        middle = np.mean([outputs[~held_out & (data.is_target == c)].mean() for c in (True, False)])
        scores = dict(
            zip(data.origins[held_out, 1].tolist(), outputs[held_out] - middle, strict=True)
        )
        leaders = _leaders(data.recordings[index], trial.number, scores)
        outcomes.append([(trial.target or "", leader) for leader in leaders])
    return LeaveOneOutResult(len(letters), n_tested, list(_steps(outcomes)))


def _leaders(recording: Recording, number: int, scores: Mapping[int, float]) -> Iterator[str]:
    """The key with the highest sum, after each sequence of that trial. Scores are by row."""
    (trial,) = (each for each in recording.trials() if each.number == number)
    totals = dict.fromkeys(trial.keys, 0.0)
    for row in trial.rows:
        for key in recording.flashes[row].symbols or ():
            totals[key] += scores.get(row, 0.0)
        if row in trial.sequence_ends:
            yield max(totals, key=totals.__getitem__)


def _steps(outcomes: list[list[tuple[str, str]]]) -> Iterator[LetterAccuracy]:
    """Tally (target, chosen) pairs for each number of sequences that half the trials reach."""
    for sequences in range(1, _MOST_SEQUENCES + 1):
        pairs = [each[sequences - 1] for each in outcomes if len(each) >= sequences]
        if 2 * len(pairs) >= len(outcomes):
            mistakes = [(target, chosen) for target, chosen in pairs if target != chosen]
            yield LetterAccuracy(sequences, len(pairs), mistakes)
