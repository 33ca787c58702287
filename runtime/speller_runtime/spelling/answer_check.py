"""A sequential test on questions whose answers are known: can this patient answer at all?

Each right answer multiplies a likelihood ratio by 1.8, and each wrong one by 0.2. That compares a
patient who is right nine times in ten with one who guesses. Whether yes is right is decided by a
fair coin, so for somebody who guesses, however they lean, the ratio ever reaches R with a chance
of at most 1 / R (Ville's inequality).
"""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from speller_models.wording import Text

_RIGHT, _WRONG = 1.8, 0.2
_FALSE_PASSES = 1 / 1000  # over all of a patient's tries together
_MOST_QUESTIONS = 30
_BRIEF_RATIO = 10.0  # four right answers
_MOST_BRIEF_QUESTIONS = 9
_MOST_UNANSWERED = 4  # in a row
_NUMBERS = range(1, 11)
_LEAST_DIFFERENCE = 3


class KnownQuestion(NamedTuple):
    """A question, and whether its answer is yes."""

    text: Text
    is_yes: bool

    @classmethod
    def drawn(cls, rng: Random) -> "KnownQuestion":
        pairs = [(a, b) for a in _NUMBERS for b in _NUMBERS if abs(a - b) >= _LEAST_DIFFERENCE]
        first, second = rng.choice(pairs)
        return cls(
            Text("Is {first} more than {second}?", first=first, second=second), first > second
        )


@dataclass
class AnswerCheck:
    """One try at the check. It passes once the ratio reaches `needed`."""

    needed: float
    most_questions: int
    n_asked: int = 0
    n_right: int = 0
    _ratio: float = 1.0
    _n_unanswered: int = 0

    @classmethod
    def full(cls, n_earlier_tries: int) -> "AnswerCheck":
        """Try number k may pass by chance with 1 / (k (k + 1)) of the risk. Those sum to 1."""
        number = n_earlier_tries + 1
        return cls(number * (number + 1) / _FALSE_PASSES, _MOST_QUESTIONS)

    @classmethod
    def brief(cls) -> "AnswerCheck":
        """For the start of a sitting, once the full check has been passed."""
        return cls(_BRIEF_RATIO, _MOST_BRIEF_QUESTIONS)

    def add(self, question: KnownQuestion, answer: bool | None) -> None:
        """None is no answer, which counts neither way."""
        self.n_asked += 1
        self._n_unanswered = self._n_unanswered + 1 if answer is None else 0
        if answer is not None:
            self.n_right += answer == question.is_yes
            self._ratio *= _RIGHT if answer == question.is_yes else _WRONG

    @property
    def is_passed(self) -> bool:
        return self._ratio >= self.needed

    @property
    def is_over(self) -> bool:
        best_ratio = self._ratio * _RIGHT ** (self.most_questions - self.n_asked)
        is_hopeless = best_ratio < self.needed or self._n_unanswered >= _MOST_UNANSWERED
        return self.is_passed or is_hopeless
