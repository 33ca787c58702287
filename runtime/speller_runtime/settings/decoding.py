"""The [spelling] and [calibration] sections of the settings."""

from dataclasses import dataclass
from typing import Literal

from speller_models.decoding import tuning
from speller_models.decoding.stopping import (
    JIN_MOST_SEQUENCES,
    Ranking,
    RuleName,
    Stopping,
)
from speller_models.wording import Text
from speller_runtime.errors import check_range
from speller_runtime.text.languages import Language

Speed = Literal["careful", "steady", "fast"]
THRESHOLDS: dict[Speed, float] = {"careful": 0.99, "steady": tuning.THRESHOLD, "fast": 0.88}


# Translators: copied in a calibration. Give 15 characters in capitals, with many different letters.
_USUAL_TEXT = Text("QUICK BROWN FOX")


@dataclass(frozen=True)
class SpellingSettings:
    """The [spelling] section: the paradigm, the stopping rule and the language."""

    paradigm: str = ""
    speed: Speed = "steady"
    stopping: RuleName = "posterior"
    sequences: int = 0
    decoder: Ranking = "likelihood"
    language: str = "en"

    def __post_init__(self) -> None:
        check_range("spelling.sequences", self.sequences, 0, 100)
        self.rule()

    def rule(self) -> Stopping:
        """The stopping rule. With `sequences` at 0, each rule has its own default limit."""
        usual = {"fixed": 10, "twice": JIN_MOST_SEQUENCES, "posterior": 30}[self.stopping]
        return Stopping(
            self.stopping, THRESHOLDS[self.speed], self.sequences or usual, self.decoder
        )


@dataclass(frozen=True)
class CalibrationSettings:
    """The [calibration] section: what is copied, and for how many sequences a letter."""

    text: str = _USUAL_TEXT.template
    sequences: int = 10

    def __post_init__(self) -> None:
        check_range("The length of calibration.text", len(self.text), 1, 500)
        check_range("calibration.sequences", self.sequences, 1, 100)

    def text_in(self, language: Language) -> str:
        """The text to copy. The default is translated, and any other is left as it is."""
        return language.of(_USUAL_TEXT) if self.text == _USUAL_TEXT else self.text

    def rule(self) -> Stopping:
        return Stopping("fixed", sequences=self.sequences)
