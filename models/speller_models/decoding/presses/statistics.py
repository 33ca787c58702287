"""How a patient presses: their reaction time, their misses and their stray presses."""

import math
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding import tuning

EARLIEST_REACTION = 0.1  # seconds. A sooner press cannot be an answer to the flash


@dataclass(frozen=True)
class PressStatistics:
    """Sums over recent selections, and the estimates that they give together with weak priors.

    A flash of the wanted key is answered by one press, unless it is missed. The reaction time is
    normal, with a wider normal mixed in for the tails. Stray presses are a Poisson process.
    """

    n_flashes: float = 0.0  # of the wanted key
    n_answered: float = 0.0
    delays: float = 0.0  # the sum of the answers' reaction times, in seconds
    squared_delays: float = 0.0
    n_strays: float = 0.0
    seconds: float = 0.0  # in which those were counted

    def __post_init__(self) -> None:
        in_range = all(0 <= each < 1e9 for each in astuple(self))
        if not in_range or self.n_answered > self.n_flashes + 0.01 or self.reaction > 60:
            raise ValueError("The counts of the switch's presses do not add up.")

    @cached_property
    def reaction(self) -> float:
        """The mean seconds from a flash to its press."""
        return (self.delays + tuning.USUAL_REACTION) / (self.n_answered + 1)

    @cached_property
    def spread(self) -> float:
        """The standard deviation of the reaction time, in seconds."""
        mean = self.reaction
        squares = self.squared_delays - 2 * mean * self.delays + self.n_answered * mean**2
        prior_squares = tuning.SPREAD_PRIOR_PRESSES * tuning.USUAL_SPREAD**2
        variance = (squares + prior_squares) / (self.n_answered + tuning.SPREAD_PRIOR_PRESSES)
        return math.sqrt(max(variance, tuning.LEAST_SPREAD**2))

    @cached_property
    def p_miss(self) -> float:
        """The probability that a flash of the wanted key gets no press."""
        n_missed = self.n_flashes - self.n_answered + tuning.MISS_PRIOR_FLASHES * tuning.USUAL_MISS
        least, most = tuning.MISS_RANGE
        return min(most, max(least, n_missed / (self.n_flashes + tuning.MISS_PRIOR_FLASHES)))

    @cached_property
    def stray_rate(self) -> float:
        """Stray presses a second."""
        n_strays = self.n_strays + tuning.STRAY_PRIOR_SECONDS * tuning.USUAL_STRAY_RATE
        return max(tuning.LEAST_STRAY_RATE, n_strays / (self.seconds + tuning.STRAY_PRIOR_SECONDS))

    @property
    def latest(self) -> float:
        """The seconds after a flash by which nearly every answer has come."""
        return self.reaction + 3 * self.spread

    @property
    def distance(self) -> float:
        """The Bhattacharyya distance between what follows a wanted key's flash, and any other."""
        p_stray_instead = (1 - self.p_miss) * self.stray_rate * 5 * self.spread
        return -math.log(min(0.99, math.sqrt(self.p_miss) + math.sqrt(p_stray_instead)))

    def share_beside(self, separation: float, soa: float) -> float:
        """The presses' share of the information, beside EEG with this d′ and SOA.

        Each flash has a score of its own, while a press tells only of the three σ that it falls in.
        """
        by_press = tuning.AWAITED_PRESS_DISCOUNT * self.distance * min(1.0, soa / (3 * self.spread))
        return by_press / (by_press + tuning.IN_FLIGHT_DISCOUNT * separation**2)

    def density(self, delays: Floats) -> Floats:
        """The probability density of the reaction time, at these delays."""
        total = np.zeros_like(delays)
        for share, spread in self._mixture():
            normal = np.exp(-0.5 * ((delays - self.reaction) / spread) ** 2)
            total += share * normal / (spread * math.sqrt(2 * math.pi))
        return np.where(delays >= EARLIEST_REACTION, total, 0.0)

    def p_by(self, delay: float) -> float:
        """The probability that an answer has come by this delay, if it comes at all."""
        return sum(
            share * 0.5 * math.erfc((self.reaction - delay) / (spread * math.sqrt(2)))
            for share, spread in self._mixture()
        )

    def plus(self, other: "PressStatistics") -> "PressStatistics":
        return _rounded(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def capped(self, n_flashes: float = tuning.RECENT_FLASHES) -> "PressStatistics":
        """Scaled down to so many flashes at most, so that older selections fade."""
        share = n_flashes / max(self.n_flashes, n_flashes)
        time_share = tuning.RECENT_STRAY_SECONDS / max(self.seconds, tuning.RECENT_STRAY_SECONDS)
        return _rounded(
            share * self.n_flashes,
            share * self.n_answered,
            share * self.delays,
            share * self.squared_delays,
            time_share * self.n_strays,
            time_share * self.seconds,
        )

    def _mixture(self) -> tuple[tuple[float, float], ...]:
        """The share and the standard deviation of each normal."""
        tail = tuning.TAIL_SHARE, tuning.TAIL_WIDTH * self.spread
        return (1 - tuning.TAIL_SHARE, self.spread), tail


def _rounded(*sums: float) -> PressStatistics:
    return PressStatistics(*(round(each, 4) for each in sums))
