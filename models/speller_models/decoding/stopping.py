"""Stopping rules: when a trial has enough evidence to select a key."""

from dataclasses import dataclass
from typing import Literal, Protocol

from speller_models.decoding import tuning
from speller_models.decoding.posterior import Posterior

RuleName = Literal["posterior", "fixed", "twice"]
# How keys are ranked: by their posterior, or by L1 distance to their codewords (Bießmann 2006).
Ranking = Literal["likelihood", "l1"]
JIN_MOST_SEQUENCES = 16


class StoppingRule(Protocol):
    """Asked after every flash of one trial whether to select."""

    def choose(self, posterior: Posterior, last: bool) -> int | None:
        """Return the key to select, or None. `last` says that no more flashes will come."""


@dataclass(frozen=True)
class PosteriorThreshold:
    """Dynamic stopping: select a key once its posterior is high enough."""

    threshold: float

    def choose(self, posterior: Posterior, last: bool) -> int | None:
        allowed_error = self._allowed_error(posterior.n_sequences, last)
        if posterior.over_keys()[:-1].max() <= 1 - allowed_error:
            return None
        return posterior.leader()

    def _allowed_error(self, n_sequences: int, last: bool) -> float:
        """How far below 1 the posterior may be."""
        if last:  # giving up now would waste the whole trial
            return min(0.5, 2 * (1 - self.threshold))
        # Errors come mostly from long trials, so those must be surer.
        return (1 - self.threshold) / (1 + (n_sequences / tuning.HALVING_SEQUENCES) ** 2)


@dataclass(frozen=True)
class FixedSequences:
    """Static stopping: select the likeliest key after the last flash."""

    def choose(self, posterior: Posterior, last: bool) -> int | None:
        return posterior.leader() if last else None


class SameTwice:
    """Jin et al. 2012: select once two sequences in a row end with the same likeliest key."""

    def __init__(self) -> None:
        self._n_sequences = 0
        self._leader: int | None = None

    def choose(self, posterior: Posterior, last: bool) -> int | None:
        if last or posterior.n_sequences == JIN_MOST_SEQUENCES:
            return posterior.leader()
        if posterior.n_sequences == self._n_sequences:
            return None
        earlier = self._leader
        self._leader = posterior.leader()
        self._n_sequences = posterior.n_sequences
        return earlier if earlier == self._leader else None


@dataclass(frozen=True)
class Stopping:
    """A stopping rule and its parameters, as flags, settings and recordings name them."""

    rule: RuleName = "posterior"
    threshold: float = tuning.THRESHOLD
    sequences: int | None = None  # the most that a trial may take; None sets no limit here
    decoder: Ranking = "likelihood"  # how keys are ranked, under the name of its flag
    corroborated: bool = True  # whether startle.py applies. Only early recordings lack it

    def __post_init__(self) -> None:
        if not 0.5 <= self.threshold < 1:
            raise ValueError(f"The threshold must be from 0.5 to below 1, not {self.threshold:g}.")
        if self.sequences is not None and not 1 <= self.sequences <= 1000:
            raise ValueError(f"The sequences must number 1 to 1000, not {self.sequences}.")
        if self.decoder == "l1" and self.rule == "posterior":
            raise ValueError("The l1 decoder gives no posterior. Stop by fixed or twice with it.")

    def build(self) -> StoppingRule:
        """The rule itself, for one trial."""
        if self.rule == "posterior":
            return PosteriorThreshold(self.threshold)
        return FixedSequences() if self.rule == "fixed" else SameTwice()
