"""The types that describe a paradigm: its stimulus, its timing, and the whole."""

from dataclasses import dataclass
from typing import Literal

from speller_runtime.paradigms.codes import Code
from speller_runtime.paradigms.layout import Layout

Stimulus = Literal[
    "flash", "face", "flip", "turn", "change-blindness", "motion", "rsvp", "rsvp-color", "spoken"
]
CENTRAL = ("rsvp", "rsvp-color")  # one symbol at a time, at the centre
TURNING = ("flip", "turn", "change-blindness")  # a box turns, and stays turned
SPOKEN = "spoken"  # a word in headphones. The screen stays still
WHOLE_SCREEN = "change-blindness"
SCORE_SECONDS = 0.8  # from a flash to its score


@dataclass(frozen=True)
class Timing:
    """The timing of the stimuli, in seconds. The screen rounds each to whole frames."""

    soa: float  # from one flash's onset to the next
    on: float  # how long a stimulus lasts; for change blindness, how long the screen is grey
    burst: int = 0  # flashes between breaks; 0 for no breaks
    burst_gap: float = 0.0
    pause: float = 2.0  # between selections


@dataclass(frozen=True)
class Paradigm:
    """A way of presenting keys: a layout, a code that groups them, a stimulus and a timing."""

    name: str
    layout: Layout
    code: Code
    stimulus: Stimulus
    timing: Timing
    suits: str = ""  # a sentence on whom it is for
    adaptive: bool = False  # with a model, each flash is chosen; the code is then for calibration
