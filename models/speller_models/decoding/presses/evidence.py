"""Each key's likelihood ratio from one trial's presses, and from those that did not come.

The ratio is against "not attending", under which every press is a stray one. If a key is wanted,
each of its flashes was either answered by one of the presses, or has had no answer so far. The
ratio sums over every way of pairing flashes with presses in order, by the forward algorithm.
Inferring a key from the times of presses is the idea of Nomon (Broderick and MacKay 2009).
"""

import math

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding import tuning
from speller_models.decoding.presses.events import PressEvent
from speller_models.decoding.presses.movement import CorrectedScores, Correction, MovementEffect
from speller_models.decoding.presses.statistics import PressStatistics

_SETTLED_SPREADS = 5  # from the mean reaction time. No press further off is paired with a flash
# The forward sums have a row for each key. From column `_NO_PRESS` on, they are split by the last
# press that was paired: none, the first, and so on. The column before repeats the part of them in
# which just one press was paired.
_ONE_PRESS, _NO_PRESS = 0, 1
_LONGEST_LAG = 2.0  # seconds from an epoch to a press that could bear on it
_TINY = 1e-300


class PressEvidence:
    """Takes one trial's events in order, and keeps each key's `log_ratios` up to date.

    `p_unused` is the prior probability that the patient does not press at all in this trial. It
    keeps a switch that has just failed from outvoting the EEG.
    """

    def __init__(
        self,
        n_keys: int,
        statistics: PressStatistics,
        movement: MovementEffect | None = None,
        p_unused: float = 0.0,
    ) -> None:
        self.statistics = statistics
        self.movement = movement or MovementEffect()
        self.events: list[PressEvent] = []
        self.log_ratios: Floats = np.zeros(n_keys)
        self.now = 0.0
        self.p_unused = p_unused
        self._flashes: list[PressEvent] = []
        self._presses: Floats = np.empty(0)
        self._n_settled = 0
        self._settled = np.tile([0.0, 1.0], (n_keys, 1))  # the forward sums after those flashes
        self._p_two_presses: Floats = np.zeros(n_keys)
        self._p_awaited: list[float] = []  # for each flash that is not settled
        self._scored: list[tuple[PressEvent, CorrectedScores]] = []

    def add(self, event: PressEvent) -> None:
        self.events.append(event)
        self.now = max(self.now, event.time)
        if event.kind == "press":
            self._presses = np.append(self._presses, event.time)
            self._settled = np.pad(self._settled, ((0, 0), (0, 1)))
        elif event.keys:
            self._flashes.append(event)
        self._update()

    @property
    def n_presses(self) -> int:
        return len(self._presses)

    def rests_on_two_presses(self, key: int) -> bool:
        """Whether the key's evidence would not be explained by a single stray press."""
        return bool(self._p_two_presses[key] > tuning.P_TWO_PRESSES)

    def awaited(self) -> Floats:
        """`(n_keys, n_recent_flashes)`: the chance of a press yet to come, if a key is wanted."""
        flashes = self._flashes[self._n_settled :]
        chances = np.zeros((len(self.log_ratios), len(flashes)))
        for column, (flash, chance) in enumerate(zip(flashes, self._p_awaited, strict=True)):
            chances[flash.keys, column] = chance
        return chances

    def answers_end(self, key: int) -> float:
        """The time until which a press may still come for a flash of this key."""
        pairs = zip(self._flashes[self._n_settled :], self._p_awaited, strict=True)
        times = [flash.time for flash, chance in pairs if key in flash.keys and chance > 0.1]
        return max([self.now, *(time + self.statistics.latest for time in times)])

    def n_unexplained(self, key: int, seconds: float) -> float:
        """How many presses of the last so many seconds were no answers to this key's flashes."""
        p_answers = self._pairings(key)[1].sum(axis=0)
        return float((1 - p_answers)[self._presses > self.now - seconds].sum())

    def observed(self, key: int) -> PressStatistics:
        """What the trial shows of the patient's pressing, if this key was the wanted one."""
        flashes, p_pairs = self._pairings(key)
        delays = self._presses - np.array([flash.time for flash in flashes])[:, None]
        n_answered = float(p_pairs.sum())
        n_missed = sum(
            flash.p_begun * max(0.0, 1 - p_answered)
            for flash, p_answered in zip(flashes, p_pairs.sum(axis=1).tolist(), strict=True)
            if self.now - flash.time > self.statistics.latest
        )
        return PressStatistics(
            n_answered + n_missed,
            n_answered,
            float((p_pairs * delays).sum()),
            float((p_pairs * delays**2).sum()),
            max(0.0, len(self._presses) - n_answered),
            self.now,
        )

    def correction(self, number: int, delay: float, step_seconds: float) -> Correction:
        """For the scores of the flash with this number, whose epoch was cut `delay` late."""
        # A flash that was shown just as the trial ended has no event.
        onset = self._flashes[number].time if number < len(self._flashes) else math.inf
        lags = self._presses - onset - delay
        return self.movement.correction(lags[abs(lags) < _LONGEST_LAG], step_seconds)

    def note_scores(self, number: int, scores: CorrectedScores) -> None:
        """Keep a flash's corrected scores, to measure the movement's effect by."""
        if len(scores.correction.bins):
            self._scored.append((self._flashes[number], scores))

    def movement_after(self, key: int) -> MovementEffect:
        """The movement's effect, with this trial's non-targets taken in."""
        return self.movement.including(
            each for flash, each in self._scored if key not in flash.keys
        )

    def _update(self) -> None:
        statistics = self.statistics
        settled_before = self.now - statistics.reaction - _SETTLED_SPREADS * statistics.spread
        flashes = self._flashes[self._n_settled :]
        forward = self._settled.copy()
        self._p_awaited = []
        for flash, answers in zip(flashes, self._answer_ratios(flashes), strict=True):
            p_unanswered = self._p_unanswered(flash)
            _advance(forward, flash.keys, answers, p_unanswered)
            if flash.time < settled_before:
                self._settled = forward.copy()
                self._n_settled += 1
            else:
                p_to_come = p_unanswered - (1 - self._p_answer(flash))
                self._p_awaited.append(p_to_come / (p_unanswered + float(answers.sum())))
        ratios = forward[:, _NO_PRESS:].sum(axis=1) + _TINY
        self._p_two_presses = 1 - (forward[:, _NO_PRESS] + forward[:, _ONE_PRESS]) / ratios
        # Rounded, so that replay on another processor decides alike.
        self.log_ratios = np.log((1 - self.p_unused) * ratios + self.p_unused).round(6)

    def _p_answer(self, flash: PressEvent) -> float:
        return flash.p_begun * (1 - self.statistics.p_miss)

    def _p_unanswered(self, flash: PressEvent) -> float:
        """That a flash of the wanted key has had no press by now."""
        return 1 - self._p_answer(flash) * self.statistics.p_by(self.now - flash.time)

    def _answer_ratios(self, flashes: list[PressEvent]) -> Floats:
        """`(n_flashes, n_presses)`: the likelihood ratio of an answer to a stray press."""
        delays = self._presses - np.array([flash.time for flash in flashes])[:, None]
        p_answers = np.array([self._p_answer(flash) for flash in flashes])[:, None]
        statistics = self.statistics
        is_near = abs(delays - statistics.reaction) < _SETTLED_SPREADS * statistics.spread
        ratios: Floats = is_near * p_answers * statistics.density(delays) / statistics.stray_rate
        return ratios

    def _pairings(self, key: int) -> tuple[list[PressEvent], Floats]:
        """The key's flashes, and about how likely each is to have been answered by each press."""
        flashes = [flash for flash in self._flashes if key in flash.keys]
        answers = self._answer_ratios(flashes)
        unanswered = np.array([self._p_unanswered(flash) for flash in flashes])
        p_pairs = answers / (unanswered + answers.sum(axis=1))[:, None]
        return flashes, p_pairs / np.maximum(1.0, p_pairs.sum(axis=0))  # a press answers once


def _advance(forward: Floats, keys: tuple[int, ...], answers: Floats, p_unanswered: float) -> None:
    """One step of the forward algorithm, in place, for a flash of these keys."""
    if not answers.any():  # most flashes have no press near them
        for key in keys:
            forward[key] *= p_unanswered
        return
    before = forward[list(keys)]
    after = p_unanswered * before
    after[:, _ONE_PRESS] += before[:, _NO_PRESS] * answers.sum()
    after[:, _NO_PRESS + 1 :] += before[:, _NO_PRESS:-1].cumsum(axis=1) * answers
    forward[list(keys)] = after
