"""The words in which a report speaks of a paradigm: of flashes or sounds, spelling or answering."""

from typing import NamedTuple

from speller_models.model import Expectation
from speller_runtime.paradigms.paradigm import SPOKEN
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.training.forecast import has_only_answers, selections_a_letter


class Terms(NamedTuple):
    """What a paradigm presents, and what the person does with it."""

    by_ear: bool = False
    answers_only: bool = False  # its keys are answers, so its speed is counted in those
    selections_a_letter: int = 1

    @classmethod
    def of(cls, name: str | None) -> "Terms":
        paradigm = PRESETS.get(name or "")
        if paradigm is None or not has_only_answers(paradigm):
            return cls()
        return cls(paradigm.stimulus == SPOKEN, True, selections_a_letter(paradigm))

    @property
    def stimulus(self) -> str:
        return "word" if self.by_ear else "flash"

    @property
    def stimuli(self) -> str:
        return "words" if self.by_ear else "flashes"

    @property
    def auc(self) -> str:
        return "Single-word AUC" if self.by_ear else "Flash AUC"

    @property
    def trial(self) -> str:
        return "answer" if self.answers_only else "letter"

    @property
    def speed_unit(self) -> str:
        return "answers a minute" if self.answers_only else "characters a minute"

    def speed(self, expected: Expectation) -> float:
        """The forecast speed, in `speed_unit`."""
        return self.selections_a_letter * expected.letters_a_minute

    def in_selections(self, expected: Expectation) -> Expectation:
        """The forecast with its speeds in `speed_unit`."""
        return expected.times(self.selections_a_letter)

    def forecast(self, expected: Expectation) -> str:
        """The accuracy and the speed, in words."""
        if expected.too_short or not (self.answers_only and expected.usable):
            return str(expected.in_words())
        right = [min(share, 0.99) for share in expected.right_range]
        speeds = self.in_selections(expected).letters_range
        text = (
            f"Expect an accuracy of {100 * min(right):.0f} to {max(right):.0%}, and "
            f"{min(speeds):.1f} to {max(speeds):.1f} answers a minute."
        )
        if self.by_ear:
            text += f" To spell by ear takes about {self.selections_a_letter} answers a letter."
        return text
