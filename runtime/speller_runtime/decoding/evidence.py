"""The posterior over the keys, and over attending to none of them."""

import math
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

import numpy as np

from speller_models.arrays import Flags, Floats, Integers
from speller_models.likelihood import LONGEST_HISTORY, Likelihood, Score

IDLE_PRIOR = 0.4
ADAPTIVE_IDLE_PRIOR = 0.5  # a key that leads by chance is then given more chances
NEVER = 1e-200  # the prior of a key that cannot be selected; a recording cannot hold one of 0
# Where only one key can be, a call for help hangs on it. Real EEG gives wild scores more often than
# the likelihood allows, so no flash then counts for more than this.
_STRONGEST_TO_CONFIRM = 2.0
Decoder = Literal["likelihood", "l1"]


class Supposed(NamedTuple):
    """A flash's score under each supposition. Both are `(n_suppositions, 1)`."""

    value: Floats
    noise: Floats


def with_idle(chances: Sequence[float], idle: float = IDLE_PRIOR) -> list[float]:
    return [(1 - idle) * chance for chance in chances] + [idle]


def uniform_prior(n_keys: int, idle: float = IDLE_PRIOR) -> list[float]:
    return with_idle([1 / n_keys] * n_keys, idle)


def is_confirmation(prior: Sequence[float]) -> bool:
    """Told by the prior, because that is what a recording keeps."""
    return NEVER in prior


class Evidence:
    """`prior` has an entry for each key, and a last one for not attending.

    Attention may begin at any flash, and those before it are then like any others. So a key's
    likelihood is a sum over the flashes at which it might have begun. Where it is not known
    how to score a flash, it is also a sum over the suppositions.
    """

    def __init__(self, likelihood: Likelihood, prior: Sequence[float], decoder: Decoder) -> None:
        self._likelihood, self._decoder = likelihood, decoder
        self.separation = likelihood.separation
        self._log_prior = np.log(prior) if decoder == "likelihood" else np.zeros(len(prior))
        self._totals = np.zeros(len(prior))  # not attending explains no flash, so it stays 0
        self._attending = 0.0
        self._allowed = np.zeros(len(prior) - 1)  # what that was when each key was last weighed
        self._informed = False
        self._last_lit = np.full(len(prior), -LONGEST_HISTORY - 1)
        self._strongest = _STRONGEST_TO_CONFIRM if is_confirmation(prior) else math.inf
        self.n_flashes = 0
        self.n_scored = 0
        self.n_sequences = 0
        self.suppose(np.ones(1), np.zeros(1, np.bool_))

    def suppose(self, chances: Floats, unexpected: Flags) -> None:
        """Before the first flash: how likely each way of scoring is to be the right one."""
        self._log_chances, self._unexpected = np.log(chances), unexpected
        shape = len(chances), len(self._totals) - 1
        self._each = np.zeros(shape)  # the totals under each
        # The parts of those sums in which attention began at the first flash, and at any so far.
        self._prompt, self._begun = np.full((2, *shape), -np.inf)
        self._best = np.zeros(shape)  # the most that one flash has given each key

    def add(
        self,
        keys: Collection[int],
        score: Score | Supposed | None,
        ends_sequence: bool,
        attending: float = 1,
    ) -> None:
        """`attending` is the chance beforehand that attention has begun by this flash."""
        self._attending = max(self._attending, attending if self._decoder == "likelihood" else 1)
        if not self.n_flashes:
            self._prompt[:] = self._begun[:] = math.log(max(self._attending, NEVER))
            self._allowed[:] = self._attending
        lit = np.fromiter(keys, np.int64, len(keys))
        if score is not None:
            self.n_scored += 1
            ratios = self._ratios(lit, score)
            self._prompt[:, lit] += ratios
            self._best[:, lit] = np.maximum(self._best[:, lit], ratios)
            self._informed = self._informed or bool(ratios.any())
            self._weigh(lit, ratios)
        self._last_lit[lit] = self.n_flashes
        self.n_flashes += 1
        self.n_sequences += ends_sequence

    def corroboration(self, key: int) -> float:
        """Its log ratio against not attending, less what its strongest flash gave."""
        return float(self._overall(self._each[:, [key]] - self._best[:, [key]])[0])

    def chance_late(self, key: int) -> float:
        """If this key is meant, that attention began after the first flash."""
        return 1 - math.exp(self._overall(self._prompt[:, [key]])[0] - self._totals[key])

    def suppositions(self) -> Floats:
        """The chance of each. Where nobody attends, they stay as they were."""
        joint = self._each + self._log_prior[:-1]
        largest = max(joint.max(), self._log_prior[-1])
        explained = np.exp(joint - largest).sum(axis=1) + math.exp(self._log_prior[-1] - largest)
        chances: Floats = np.exp(self._log_chances) * explained
        return chances / float(chances.sum())

    @property
    def surprising(self) -> bool:
        return bool(self._unexpected.any() and self.suppositions()[self._unexpected].sum() > 0.5)

    def posterior(self) -> Floats:
        """`(n_keys + 1,)`, summing to 1. The last entry is for not attending."""
        log_posterior = self._log_prior + self._totals
        weights: Floats = np.exp(log_posterior - log_posterior.max())
        return weights / float(weights.sum())

    @property
    def log_ratios(self) -> Floats:
        """`(n_keys,)`: log-likelihood ratios against not attending, without the prior."""
        return self._totals[:-1]

    def leader(self) -> int | None:
        """The likeliest key, unless another is as likely or most of the signal was bad."""
        keys = (self._log_prior + self._totals)[:-1]
        best = int(keys.argmax())
        tied = np.count_nonzero(keys == keys[best]) > 1
        uninformed = 2 * self.n_scored <= self.n_flashes or not self._informed
        return None if tied or uninformed else best

    def _overall(self, each: Floats) -> Floats:
        """From `(n_suppositions, n_keys)` of log ratios to `(n_keys,)`."""
        if len(each) == 1:
            return np.asarray(each[0])
        weighed = each + self._log_chances[:, None]
        largest = weighed.max(axis=0)
        overall: Floats = largest + np.log(np.exp(weighed - largest).sum(axis=0))
        return overall

    def _weigh(self, lit: Integers, ratios: Floats) -> None:
        """The other keys' totals stay as they are, whether or not attention began meanwhile."""
        begun, newly = self._begun[:, lit], self._attending - self._allowed[lit]
        if newly.any():
            with np.errstate(divide="ignore"):
                begun = np.logaddexp(begun, np.log(newly))
        self._allowed[lit], self._begun[:, lit] = self._attending, (each := begun + ratios)
        if self._attending < 1:
            each = np.logaddexp(each, math.log1p(-self._attending))
        self._each[:, lit], self._totals[lit] = each, self._overall(each)

    def _ratios(self, lit: Integers, score: Score | Supposed) -> Floats:
        if self._decoder == "l1":
            return np.ones(len(lit)) * self._closer_in_l1(score)
        history = np.minimum(self.n_flashes - 1 - self._last_lit[lit], LONGEST_HISTORY)
        ratios = self._likelihood.log_ratios(score.value, score.noise, history)
        return np.minimum(ratios, self._strongest)

    def _closer_in_l1(self, score: Score | Supposed) -> Floats:
        """How much nearer the score is to a codeword's +1 than to its −1 (Bießmann, equation 8)."""
        if not (separation := self._likelihood.separation):
            return np.zeros(1)
        signed = 2 * np.asarray(score.value) / separation - 1
        # The last term only parts keys that saturated scores would leave tied.
        closer: Floats = abs(signed + 1) - abs(signed - 1) + 1e-6 * signed
        return closer
