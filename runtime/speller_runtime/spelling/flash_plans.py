"""The flashes of a trial, one by one: from a code, or chosen as the evidence comes in."""

from collections.abc import Container, Iterable, Iterator
from itertools import count
from random import Random
from typing import NamedTuple

from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.spelling.flash_choice import FlashChooser
from speller_runtime.spelling.trial import Trial


class Step(NamedTuple):
    """One slot in a trial: a group of keys to flash, or a pause."""

    keys: Group  # empty for a pause
    ends_sequence: bool
    ends_burst: bool = False
    scored: bool = True


def coded(
    sequences: Iterable[list[Group]], burst: int = 0, unscored: Container[int] = ()
) -> Iterator[Step]:
    """The steps of a fixed code.

    `burst` is the number of steps between gaps, or 0 for no gaps. `unscored` holds the indices of
    sequences that are shown but not scored.
    """
    for number, sequence in enumerate(sequences):
        last = max(position for position, keys in enumerate(sequence, 1) if keys)
        for position, keys in enumerate(sequence, 1):
            ends_burst = bool(burst) and (position % burst == 0 or position == len(sequence))
            yield Step(keys, position == last, ends_burst, number not in unscored)


def chosen(
    trial: Trial, paradigm: Paradigm, soa: float, lengths: Iterable[int], rng: Random
) -> Iterator[Step]:
    """The steps of an adaptive paradigm, each chosen from the trial's posterior at that moment.

    `lengths` gives the number of flashes in each sequence. `soa` is in seconds, rounded to whole
    frames.
    """
    assert trial.decision
    posterior = trial.decision.posterior
    separation = trial.decision.likelihood.separation
    presses = trial.presses if trial.asks_for_presses else None
    statistics = presses.statistics if presses else None
    chooser = FlashChooser(trial.layout, paradigm.stimulus, soa, separation, rng, statistics)
    burst = paradigm.timing.burst
    numbers = count(1)
    for n_left in lengths:
        while n_left:
            awaited = presses.awaited() if presses else None
            keys = chooser.choose(posterior.over_keys(), trial.n_shown - trial.n_read, awaited)
            n_left -= bool(keys)
            yield Step(keys, not n_left, bool(burst) and next(numbers) % burst == 0)
