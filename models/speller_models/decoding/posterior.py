"""The posterior over the keys and "not attending", within one trial."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.decoding import tuning


def with_idle(key_prior: Sequence[float], idle: float = tuning.IDLE_PRIOR) -> list[float]:
    """A prior over the keys, extended by a last entry for not attending."""
    return [(1 - idle) * chance for chance in key_prior] + [idle]


def uniform_prior(n_keys: int, idle: float = tuning.IDLE_PRIOR) -> list[float]:
    """Equal probabilities for the keys, and a last entry for not attending."""
    return with_idle([1 / n_keys] * n_keys, idle)


class Posterior:
    """Bayesian accumulation of the flashes' log-likelihood ratios.

    Every ratio is against "not attending", under which no flash is a target. A key's ratio is the
    product of the ratios of the flashes that lit it, averaged over two unknowns:

    - The hypothesis: how this trial's EEG should be scored (see adaptation/hypotheses.py).
    - The flash at which attention began. The patient may still be reading when a trial starts,
      and until they attend, their key's flashes are non-targets like any others.

    Each hypothesis scores the EEG differently, and its ratio is against not attending under that
    same scoring. Averaging them takes "not attending" to explain the EEG equally well under all.

    If the patient presses a switch, each key's ratio is multiplied by that of the presses.
    """

    def __init__(self, prior: Sequence[float], hypothesis_prior: Floats) -> None:
        """`prior` is `(n_keys + 1,)`, and ends with not attending. A key may have a prior of 0."""
        with np.errstate(divide="ignore"):
            self._log_prior = np.log(prior)
        self._hypothesis_prior = hypothesis_prior
        n_keys = len(prior) - 1
        self._press_log_ratios = np.zeros(n_keys + 1)  # the last, for not attending, stays 0
        # Averaged over the hypotheses. The last is for not attending: see `favour_idle`.
        self._log_ratios = np.zeros(n_keys + 1)
        # P(hypothesis | key), with a last row for not attending. Each row sums to 1.
        self._hypotheses_given_key = np.tile(hypothesis_prior, (n_keys + 1, 1))

        # These four are log ratios of shape (n_keys, n_hypotheses).
        shape = n_keys, len(hypothesis_prior)
        self._by_hypothesis = np.zeros(shape)  # summed over when attention may have begun
        # The term of that sum in which attention began at the first flash,
        self._begun_at_once = np.full(shape, -np.inf)
        # and all the terms in which it has begun by now.
        self._begun = np.full(shape, -np.inf)
        self._strongest_flash = np.zeros(shape)  # the most that one flash has given

        self._p_begun = 0.0  # the prior probability that attention has begun by now
        self._p_begun_when_lit = np.zeros(n_keys)  # the same, at each key's last scored flash
        self._has_evidence = False
        self.n_flashes = 0
        self.n_scored = 0
        self.n_sequences = 0

    def add(
        self, keys: Collection[int], log_ratios: Floats | None, ends_sequence: bool, p_begun: float
    ) -> None:
        """Take in one flash, which lit `keys`.

        `log_ratios` is `(len(keys), n_hypotheses)`, or None if the flash's signal was rejected.
        `p_begun` is the prior probability that attention has begun by this flash.
        """
        self._p_begun = max(self._p_begun, p_begun)
        if self.n_flashes == 0:
            self._begun_at_once[:] = math.log(self._p_begun)
            self._begun[:] = math.log(self._p_begun)
            self._p_begun_when_lit[:] = self._p_begun
        if log_ratios is not None:
            self._accumulate(np.fromiter(keys, np.int64, len(keys)), log_ratios)
            self._has_evidence = self._has_evidence or bool(log_ratios.any())
            self.n_scored += 1
        self.n_flashes += 1
        self.n_sequences += ends_sequence

    @property
    def log_ratios(self) -> Floats:
        """`(n_keys,)`: each key's log-likelihood ratio against not attending, from the EEG."""
        ratios: Floats = self._log_ratios[:-1] - self._log_ratios[-1]
        return ratios

    @property
    def total_log_ratios(self) -> Floats:
        """The same, from the EEG and the presses together."""
        return self.log_ratios + self._press_log_ratios[:-1]

    def set_press_log_ratios(self, log_ratios: Floats) -> None:
        """Replace each key's evidence from a switch, which covers the whole trial so far."""
        self._press_log_ratios[:-1] = log_ratios

    def favour_idle(self, log_ratio: float) -> None:
        """Set the evidence for not attending that no single flash shows, against all keys alike."""
        self._log_ratios[-1] = log_ratio

    def over_keys(self) -> Floats:
        """The posterior, as `(n_keys + 1,)`. The last entry is for not attending."""
        log_posterior = self._log_prior + self._log_ratios + self._press_log_ratios
        weights: Floats = np.exp(log_posterior - log_posterior.max())
        return weights / float(weights.sum())

    def over_keys_if_awake(self) -> Floats:
        """The same, with no more than ordinary spelling's prior of not attending.

        At rest that prior is high for safety's sake. Flashes that somebody was attending to
        must not pass for non-targets just because they were too few to overcome it.
        """
        log_odds = self._log_prior[-1] - np.logaddexp.reduce(self._log_prior[:-1])
        excess = max(0.0, log_odds - math.log(tuning.IDLE_PRIOR / (1 - tuning.IDLE_PRIOR)))
        weights = self.over_keys()
        weights[-1] *= math.exp(-excess)
        return weights / float(weights.sum())

    def over_hypotheses(self) -> Floats:
        """The posterior over the hypotheses. If nobody attends, it stays at their prior."""
        posterior: Floats = self.over_keys() @ self._hypotheses_given_key
        return posterior

    def likeliest_hypothesis(self, key: int) -> int:
        """The hypothesis that leads if this key is meant. It need not lead overall."""
        return int(self._hypotheses_given_key[key].argmax())

    def leader(self) -> int | None:
        """The likeliest key. None if there is a tie, or neither a press nor half of the scores."""
        has_scores = 2 * self.n_scored > self.n_flashes and self._has_evidence
        if not (has_scores or self._press_log_ratios.max() > 0):
            return None
        log_posterior = (self._log_prior + self._log_ratios + self._press_log_ratios)[:-1]
        best = int(log_posterior.argmax())
        is_tied = np.count_nonzero(log_posterior == log_posterior[best]) > 1
        return None if is_tied else best

    def log_ratio_without_strongest(self, key: int) -> float:
        """A key's log ratio against not attending, less what its strongest flash gave.

        It errs low, since that is also taken from the terms in which attention began later.
        """
        remainder = self._by_hypothesis[[key]] - self._strongest_flash[[key]]
        return float(self._averaged(remainder)[0][0])

    def p_began_late(self, key: int) -> float:
        """The probability that attention began after the first flash, if this key is meant."""
        at_once = self._averaged(self._begun_at_once[[key]])[0][0]
        return 1 - math.exp(at_once - self._log_ratios[key])

    def _accumulate(self, lit: Integers, log_ratios: Floats) -> None:
        """Only the lit keys change: for the others, this flash is a non-target in every case."""
        self._begun_at_once[lit] += log_ratios
        self._strongest_flash[lit] = np.maximum(self._strongest_flash[lit], log_ratios)

        # Attention may have begun since the key was last lit. That term starts from a ratio of 1.
        begun = self._begun[lit]
        p_newly_begun = self._p_begun - self._p_begun_when_lit[lit]
        if p_newly_begun.any():
            with np.errstate(divide="ignore"):
                begun = _log_sum(begun, np.log(p_newly_begun)[:, None])
        begun = begun + log_ratios
        self._begun[lit] = begun
        self._p_begun_when_lit[lit] = self._p_begun

        # Or it has yet to begin, and that term's ratio is still 1.
        total = _log_sum(begun, math.log1p(-self._p_begun)) if self._p_begun < 1 else begun
        self._by_hypothesis[lit] = total
        self._log_ratios[lit], self._hypotheses_given_key[lit] = self._averaged(total)

    def _averaged(self, log_ratios: Floats) -> tuple[Floats, Floats]:
        """From `(n, n_hypotheses)`: each row's log mean ratio, and each term's share of it."""
        largest = log_ratios.max(axis=1, keepdims=True)
        terms = np.exp(log_ratios - largest) * self._hypothesis_prior
        sums = terms.sum(axis=1, keepdims=True)
        return (largest + np.log(sums))[:, 0], terms / sums


def _log_sum(first: Floats, second: Floats | float) -> Floats:
    """`np.logaddexp`, which is several times slower, for a finite `first`."""
    total: Floats = np.maximum(first, second) + np.log1p(np.exp(-np.abs(first - second)))
    return total
