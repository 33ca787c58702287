"""Stopping rules: when a trial has enough evidence to select a key."""

from dataclasses import dataclass
from typing import Literal, Protocol

from speller_runtime.decoding.evidence import Decoder, Evidence

RuleName = Literal["posterior", "fixed", "twice"]
DEFAULT_THRESHOLD = 0.95  # like IDLE_PRIOR, chosen by cross-validation on training recordings
JIN_MOST_SEQUENCES = 16
_HALVING_SEQUENCES = 3
_LEAST_CORROBORATION = 2.5  # log units. On training scores it more than halves what a startle types


def allowed_doubt(threshold: float, n_sequences: int, last: bool) -> float:
    """Errors come mostly from long trials, so those must be surer; but giving one up wastes it."""
    if last:
        return min(0.5, 2 * (1 - threshold))
    return (1 - threshold) / (1 + (n_sequences / _HALVING_SEQUENCES) ** 2)


class StoppingRule(Protocol):
    def choose(self, evidence: Evidence, last: bool) -> int | None:
        """Return the key to select, or None. `last` says that no more flashes will come."""


@dataclass(frozen=True)
class PosteriorThreshold:
    threshold: float
    corroborated: bool

    def choose(self, evidence: Evidence, last: bool) -> int | None:
        doubt = allowed_doubt(self.threshold, evidence.n_sequences, last)
        key = evidence.leader() if evidence.posterior()[:-1].max() > 1 - doubt else None
        if key is None or not self.corroborated:
            return key
        return key if evidence.corroboration(key) >= _LEAST_CORROBORATION else None


@dataclass(frozen=True)
class FixedSequences:
    def choose(self, evidence: Evidence, last: bool) -> int | None:
        return evidence.leader() if last else None


class SameTwice:
    """Jin et al. 2012: two sequences in a row end with the same leader."""

    def __init__(self) -> None:
        self._n_sequences = 0
        self._leader: int | None = None

    def choose(self, evidence: Evidence, last: bool) -> int | None:
        if last or evidence.n_sequences == JIN_MOST_SEQUENCES:
            return evidence.leader()
        if evidence.n_sequences == self._n_sequences:
            return None
        earlier, self._leader = self._leader, evidence.leader()
        self._n_sequences = evidence.n_sequences
        return earlier if earlier == self._leader else None


@dataclass(frozen=True)
class Stopping:
    """A rule as flags, settings and recordings name it."""

    rule: RuleName = "posterior"
    threshold: float = DEFAULT_THRESHOLD
    sequences: int | None = None  # the most that a trial may take
    decoder: Decoder = "likelihood"
    corroborated: bool = True  # under posterior, never on one flash, which may be a startle

    def __post_init__(self) -> None:
        if not 0.5 <= self.threshold < 1:
            raise ValueError(f"The threshold must be from 0.5 to below 1, not {self.threshold:g}.")
        if self.sequences is not None and not 1 <= self.sequences <= 1000:
            raise ValueError(f"The sequences must number 1 to 1000, not {self.sequences}.")
        if self.decoder == "l1" and self.rule == "posterior":
            raise ValueError("The l1 decoder gives no posterior. Stop by fixed or twice with it.")

    def build(self) -> StoppingRule:
        if self.rule == "posterior":
            return PosteriorThreshold(self.threshold, self.corroborated)
        return FixedSequences() if self.rule == "fixed" else SameTwice()
