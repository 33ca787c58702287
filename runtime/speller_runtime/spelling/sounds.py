"""What the patient hears in their headphones, as plain values, and the edge that plays it."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import NamedTuple, Protocol

from speller_runtime.text.languages import ENGLISH, Language

N_VOICES = 6
LEAD_SECONDS = 0.15  # from the frame that asks for a stimulus to its onset
LONGEST_STIMULUS_SECONDS = 0.4


class Sound(NamedTuple):
    """Words for the headphones. A `Text` is translated by whoever speaks it."""

    text: str
    voice: int | None = None  # from 0 to below `N_VOICES`. None is the one that gives instructions
    side: float = 0.0  # from −1 for the left ear alone to 1 for the right
    is_stimulus: bool = False  # it is then brisk, and begins with its first sample


class HeadphoneOptions(NamedTuple):
    """Which output is the patient's, and how to speak on it."""

    output: str = ""  # one of `Headphones.outputs`. Empty means a desktop's usual one
    language: Language = ENGLISH
    volume: int = 80  # in percent of the cap
    is_needed: bool = False  # otherwise nothing is opened, or even imported


class Headphones(Protocol):
    """The patient's private output. No method blocks. Times are on the frames' clock."""

    def use(self, options: HeadphoneOptions) -> None: ...

    def outputs(self) -> Sequence[str]:
        """The names of the outputs that could be the headphones, and leave the room a speaker."""

    @property
    def fault(self) -> str:
        """Why nothing can be heard, in words for a caregiver. It is empty if all is well."""

    def prepare(self, stimuli: Sequence[Sound]) -> None:
        """Make these ready for `play`."""

    def say(self, sounds: Sequence[Sound]) -> None:
        """Speak these one after another, once all earlier speech has ended."""

    @property
    def busy(self) -> bool:
        """Whether the output is still opening, speech is unheard, or a stimulus is not ready.

        It is false while there is a fault.
        """

    def stop(self) -> None:
        """Drop all speech that `say` was given."""

    def play(self, stimulus: Sound, at: float) -> Future[float | None]:
        """Schedule a stimulus. The result comes within 0.6 s of `at`.

        It is the onset by the sound card's clock, or None if the stimulus was not played whole.
        """
