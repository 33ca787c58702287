"""Choosing which words, and which runs of words, are worth a key."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

LONGEST_RUN = 20  # characters. More cannot be read on a key of the matrix at 800 by 480
_LEAST_CHANCE_TO_GO_ON = 0.03  # no run is sought after words that are less likely
N_FOLLOWERS = 4  # that are tried after each word of a run
PASSED_OVER = 0.05  # scales the probability of a suggestion that was offered and not taken
# The selections that a key, and each further word on it, must be expected to save to be worth
# reading. Chosen on model-written sentences.
_COST_OF_A_KEY = 0.01
_COST_OF_A_FURTHER_WORD = 0.03

Run = tuple[str, ...]  # one word or more
Followers = Callable[[Run], Mapping[str, float]]  # the likeliest next words, with their chances


class _Candidate(NamedTuple):
    chance: float  # that the text goes on with these words
    saving: float  # selections, if it does and their key is taken


def _saving_of(word: str, prefix: str) -> float:
    """About how many selections a word's key saves. A longer word would soon be offered anyway."""
    return float(0.77 * (len(word) - len(prefix)) ** 0.25)


def best_suggestions(
    words: Mapping[str, float],
    prefix: str,
    followers: Followers,
    n_keys: int,
    passed_over: Collection[str],
) -> dict[str, float]:
    """Up to `n_keys` texts, chosen greedily for the selections that they are expected to save.

    `words` are the likeliest completions of `prefix`, with their probabilities. Each text comes
    with the probability that its key is the one to take: that it is right, and no longer one is.
    """
    candidates = _candidates(words, prefix, followers, passed_over)
    promising = [run for run, each in candidates.items() if each.chance * each.saving > _cost(run)]
    chosen: list[Run] = []

    def own_chance(run: Run) -> float:
        longer = [each for each in chosen if _extends(each, run)]
        nearest = (each for each in longer if not any(_extends(each, other) for other in longer))
        return candidates[run].chance - sum(candidates[each].chance for each in nearest)

    def gain(run: Run) -> float:
        shorter = (candidates[each].saving for each in chosen if _extends(run, each))
        saving = candidates[run].saving - max(shorter, default=0.0)
        return own_chance(run) * saving - _cost(run)

    for _ in range(n_keys):
        best = max((run for run in promising if run not in chosen), key=gain, default=None)
        if best is None or gain(best) <= 0:
            break
        chosen.append(best)
    return {" ".join(run): own_chance(run) for run in chosen}


def _candidates(
    words: Mapping[str, float], prefix: str, followers: Followers, passed_over: Collection[str]
) -> dict[Run, _Candidate]:
    found: dict[Run, _Candidate] = {
        (word,): _Candidate(chance, _saving_of(word, prefix)) for word, chance in words.items()
    }
    runs = list(found)  # grows as longer ones are found
    for run in runs:
        chance, saving = found[run]
        if chance < _LEAST_CHANCE_TO_GO_ON:
            continue
        for word, share in followers(run).items():
            longer = (*run, word)
            text = " ".join(longer)
            if len(text) <= LONGEST_RUN:
                share *= PASSED_OVER if text in passed_over else 1
                found[longer] = _Candidate(chance * share, saving + 1)
                runs.append(longer)
    return found


def _cost(run: Run) -> float:
    return _COST_OF_A_KEY + _COST_OF_A_FURTHER_WORD * (len(run) - 1)


def _extends(run: Run, start: Run) -> bool:
    return len(run) > len(start) and run[: len(start)] == start
