"""The part of the editor that outlasts a restart: the message, the call and the pacing."""

from dataclasses import dataclass, field

from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.message import Message
from speller_runtime.spelling.pace import SLOWEST


@dataclass(frozen=True)
class Night:
    """A night screen that is on. The fields' names are those of message.json."""

    time: Timestamp  # when it was chosen
    without_cap: bool = False  # the cap is off, and the reminders of that are silenced


@dataclass(frozen=True)
class Pacing:
    """How fast the speller goes for this patient."""

    reading_seconds: float = 0.0  # that they need to read the keys, beyond the usual pause
    resting: bool = False
    night: Night | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.reading_seconds <= SLOWEST:
            raise ValueError(f"pace must be from 0 to {SLOWEST:g}.")


@dataclass(frozen=True)
class EditorState:
    """The values that an editor starts from, and that are saved whenever one of them changes.

    They are saved together, so that a power cut cannot part a call from the text that explains it.
    All are immutable, so another thread can save them.
    """

    message: Message = field(default_factory=Message)
    call: Call | None = None
    pacing: Pacing = Pacing()
    hides_draft: bool = False

    @property
    def timestamps(self) -> list[Timestamp]:
        timed = (*self.message.entries, self.message.last_said, self.call, self.pacing.night)
        return [each.time for each in timed if each and each.time]
