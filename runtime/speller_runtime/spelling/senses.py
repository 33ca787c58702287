"""A flow's inputs: the time, the signal, the caregiver's presses and the patient's switch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from speller_bridge import StreamInfo
from speller_bridge.acquisition import Link
from speller_bridge.dongle_faults import BOARD_SILENT, DONGLE_SILENT, SEVERAL_BOARDS
from speller_bridge.quality import Verdict
from speller_models.misfit import Misfit, Resemblance
from speller_models.wording import Text, or_else
from speller_runtime.spelling.late_flashes import LateFlashes
from speller_runtime.spelling.patient_switch import PatientSwitch, SwitchEvent
from speller_runtime.spelling.sounds import Headphones
from speller_runtime.spelling.virtual_headphones import VirtualHeadphones

_NO_SCREEN = Text("The speller has no screen. Plug it in, and switch it on.")
_DONGLE_REMEDIES = {
    DONGLE_SILENT: Text(
        "The dongle does not answer: set its switch to GPIO 6, and plug it in again."
    ),
    BOARD_SILENT: Text(
        "The headset does not answer: charge it and switch it to PC, or if it is new, choose "
        "Settings and then Headset."
    ),
    SEVERAL_BOARDS: Text(
        "Several headsets answer: switch off the others that are not in use, and search again."
    ),
}
_SLOWEST_REFRESH_HERTZ = 23


class Signal(NamedTuple):
    """The state of the amplifier's link and of its channels, at one frame."""

    link: Link = Link.CONNECTING
    info: StreamInfo | None = None
    verdicts: tuple[Verdict, ...] = ()  # empty until there has been a second of signal
    fault: str | None = None  # why the amplifier is closed
    misfit: Misfit | None = None  # how the signal differs from what the model expects
    resemblance: Resemblance | None = None  # None until a session has some seconds of epochs

    @property
    def trouble(self) -> str:
        """Why no signal is streaming and what to do, in words for a caregiver."""
        if self.link is Link.STALE:
            return Text("The headset's signal is frozen. Switch the headset off and on again.")
        if self.fault in _DONGLE_REMEDIES:
            return _DONGLE_REMEDIES[self.fault]
        if self.fault:
            return or_else(
                self.fault,
                Text(
                    "The headset cannot be reached. Plug in its cable or dongle, and switch it on."
                ),
            )
        return Text("No signal from the headset. Check that it is switched on and charged.")


class Control(Enum):
    """A caregiver's input other than a button or a character."""

    NEXT = auto()
    PREVIOUS = auto()
    DOWN = auto()
    UP = auto()
    ENTER = auto()
    BACK = auto()
    ERASE = auto()  # the last character of a text field
    SWITCH = auto()  # a single switch
    OTHER = auto()  # any other key, or a touch beside the buttons


# A number is the button that was touched. A string is a typed digit or, in a text field, any
# typed character.
Press = Control | int | str
Input = Press | SwitchEvent  # the caregiver's, or the patient's


@dataclass
class Senses:
    """All that a flow knows of the outside world. The loop updates it before each frame."""

    now: float = 0.0  # seconds, when the last frame was presented
    frame_seconds: float | None = None  # None until the screen has been measured
    signal: Signal = field(default_factory=Signal)
    presses: Sequence[Press] = ()  # the caregiver's, since the last frame
    switch: PatientSwitch = field(default_factory=PatientSwitch)
    by_ear: bool = False  # the stimuli are spoken, so the patient needs no screen
    dropout_at: float = -math.inf  # when one of those last failed to be played whole
    late_flashes: LateFlashes = field(default_factory=LateFlashes)

    def __post_init__(self) -> None:
        self.headphones: Headphones = VirtualHeadphones(lambda: self.now)

    def take(self, inputs: Sequence[Input]) -> None:
        """Part one frame's inputs by their owner. No flow ever sees the patient's as `presses`."""
        self.presses = [each for each in inputs if not isinstance(each, SwitchEvent)]
        self.switch.update(self.now, [each for each in inputs if isinstance(each, SwitchEvent)])

    @property
    def streaming(self) -> bool:
        """Whether trials can run: signal is arriving, and any screen's frame rate is known."""
        is_timed = self.by_ear or self.frame_seconds is not None
        return self.signal.link is Link.STREAMING and is_timed

    @property
    def output_fault(self) -> str:
        """Why no stimulus can reach the patient, if there is a reason."""
        if self.by_ear:
            return self.headphones.fault
        return _NO_SCREEN if self.frame_seconds is None else ""

    def frames(self, seconds: float) -> int:
        """The nearest whole number of frames, and at least one.

        A screen's rate is taken in whole hertz. Otherwise a time that lies on a half frame would go
        up or down as the screen measured 59.99 or 60.01 Hz.
        """
        frame = self.frame_seconds or 1 / 60
        if frame < 1 / _SLOWEST_REFRESH_HERTZ:
            frame = 1 / round(1 / frame)
        return max(1, round(seconds / frame))
