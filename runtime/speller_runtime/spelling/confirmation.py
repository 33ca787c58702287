"""Confirming a key that starts or stops a call for help, or sends the patient's words away.

A selection is wrong far too often to fetch a nurse on. So such a key stays where it is and flashes
on among three others, in a trial of its own, until fresh evidence confirms it or rules it out.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from speller_models.decoding import tuning
from speller_runtime.paradigms.codes import PAUSE, Group
from speller_runtime.paradigms.paradigm import Timing
from speller_runtime.spelling.trial import Trial

_LEAST_SOA = 0.3  # the key comes round every 1.2 s, by when its response has recovered
_N_ROUNDS = 25


def suspect(trial: Trial, places: Sequence[int]) -> int | None:
    """The one of these keys that was selected, or that stands out whatever the stopping rule."""
    if trial.selected or trial.decision is None:
        return trial.place if trial.place in places else None
    ratios = trial.decision.recent_log_ratios
    for place in places:
        n_close = (ratios > ratios[place] - tuning.SUSPECTED_LEAD).sum()  # the key itself is one
        if ratios[place] > tuning.SUSPECTED_LOG_RATIO and n_close == 1:
            return place
    return None


def is_ruled_out(trial: Trial, place: int) -> bool:
    """Whether a confirming trial has shown that its key is not attended."""
    assert trial.decision
    return bool(trial.decision.posterior.total_log_ratios[place] < tuning.GIVE_UP_LOG_RATIO)


def prior(
    n_keys: int, place: int, threshold: float, with_presses: bool = False, by_ear: bool = False
) -> list[float]:
    """The prior of a confirming trial. It makes the same log ratio confirm at every threshold.

    A press for a decoy could pass for an early or a late one for the key. So `with_presses`, the
    decoys have a chance too, and one that wins rules the key out.
    """
    log_ratio = tuning.SPOKEN_CONFIRMED_LOG_RATIO if by_ear else tuning.CONFIRMED_LOG_RATIO
    chance = math.exp(-log_ratio) / (1 - threshold)
    of_others = chance / 2 if with_presses else 0.0
    chances = [chance if key == place else of_others for key in range(n_keys)]
    total = 1 + of_others * (n_keys - 1)
    return [each / total for each in (*chances, 1 - chance)]


def flashes(n_keys: int, place: int, rng: Random) -> list[Group]:
    """The key among three decoys, round after round.

    They count as one sequence, so that the evidence needed does not grow as the trial goes on.
    """
    others = [Group({key}) for key in range(n_keys) if key != place]
    # On a page with fewer keys they repeat, since the key is judged against their scores.
    decoys = (3 * rng.sample(others, min(3, len(others))) or 3 * [PAUSE])[:3]
    shown = []
    for _ in range(_N_ROUNDS):
        one_round = rng.sample(decoys, 3)
        one_round.insert(rng.randint(1, 3), Group({place}))  # never twice running
        shown += one_round
    return shown


def timing(usual: Timing, on: float) -> Timing:
    """The paradigm's timing, slowed so that the response recovers between the key's flashes."""
    return replace(usual, soa=max(usual.soa, _LEAST_SOA), on=on, burst=0)
