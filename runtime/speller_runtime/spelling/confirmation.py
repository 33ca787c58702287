"""Making sure of a key that starts or stops a call for help.

A selection is wrong far too often to fetch a nurse on. So such a key stays where it is and flashes
on among three others, in a trial of its own, until fresh evidence bears it out or rules it out.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from speller_runtime.paradigms.codes import PAUSE, Group
from speller_runtime.paradigms.paradigm import Timing
from speller_runtime.spelling.trial import Trial

# These are logarithms of how much likelier the scores are if the key is attended.
_SUSPECTED = 4.5
_LEAD = 3.0  # over every other key
_SURE = 7.5  # chosen on held-out scores of training recordings: 1 false one in 100,000 passed
_RULED_OUT = -4.0

_LEAST_SOA = 0.3  # the key comes round every 1.2 s, by when its response has recovered
_N_ROUNDS = 25


def suspect(trial: Trial, places: Sequence[int]) -> int | None:
    """The one of these keys that was selected, or that stands out whatever the stopping rule."""
    assert trial.decision
    if trial.selected:
        return trial.decision.selected if trial.decision.selected in places else None
    ratios = trial.decision.recent_log_ratios
    for place in places:
        if ratios[place] > _SUSPECTED and (ratios > ratios[place] - _LEAD).sum() == 1:
            return place
    return None


def is_ruled_out(trial: Trial, place: int) -> bool:
    assert trial.decision
    return bool(trial.decision.posterior.log_ratios[place] < _RULED_OUT)


def prior(n_keys: int, place: int, threshold: float) -> list[float]:
    """Such that the same evidence is needed at every speed."""
    chance = math.exp(-_SURE) / (1 - threshold)
    return [*(chance if key == place else 0.0 for key in range(n_keys)), 1 - chance]


def flashes(n_keys: int, place: int, rng: Random) -> list[Group]:
    """One long sequence, so that the evidence needed does not grow as it goes on."""
    others = [Group({key}) for key in range(n_keys) if key != place]
    decoys = [*rng.sample(others, min(3, len(others))), PAUSE, PAUSE][:3]
    shown = []
    for _ in range(_N_ROUNDS):
        one_round = rng.sample(decoys, 3)
        one_round.insert(rng.randint(1, 3), Group({place}))  # never twice running
        shown += one_round
    return shown


def timing(usual: Timing, on: float) -> Timing:
    return replace(usual, soa=max(usual.soa, _LEAST_SOA), on=on, burst=0)
