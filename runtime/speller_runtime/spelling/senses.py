"""A flow's inputs: the time, the state of the signal, and presses. The loop refreshes them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from speller_bridge import StreamInfo
from speller_bridge.acquisition import Link
from speller_bridge.quality import Verdict
from speller_models.misfit import Misfit
from speller_models.wording import Text, or_else


class Signal(NamedTuple):
    link: Link = Link.CONNECTING
    info: StreamInfo | None = None
    verdicts: tuple[Verdict, ...] = ()  # empty until there has been a second of signal
    fault: str | None = None  # why the amplifier is closed
    misfit: Misfit | None = None  # with the model that is scoring

    @property
    def trouble(self) -> str:
        """For a caregiver, when it is not streaming."""
        if self.link is Link.STALE:
            return Text("The headset's signal is frozen. Switch the headset off and on again.")
        if self.fault:
            return or_else(
                self.fault,
                Text(
                    "The headset cannot be reached. Plug in its cable or dongle, and switch it on."
                ),
            )
        return Text("No signal from the headset. Check that it is switched on and charged.")


class Control(Enum):
    NEXT = auto()
    PREVIOUS = auto()
    DOWN = auto()
    UP = auto()
    ENTER = auto()
    BACK = auto()
    SWITCH = auto()  # a single switch
    OTHER = auto()  # any other key, or a touch beside the buttons


Press = Control | int | str  # a number is the button that was touched; a string, a typed digit


@dataclass
class Senses:
    now: float = 0.0
    frame_seconds: float | None = None  # None until the screen has been measured
    signal: Signal = field(default_factory=Signal)
    presses: Sequence[Press] = ()  # since the last frame

    @property
    def streaming(self) -> bool:
        return self.signal.link is Link.STREAMING and self.frame_seconds is not None

    def frames(self, seconds: float) -> int:
        """The nearest whole number of frames, and at least one."""
        return max(1, round(seconds / (self.frame_seconds or 1 / 60)))
