"""What should happen outside the editor after a key is pressed, as plain values.

The editor returns them in the order in which they should happen. On the device,
`DeviceState.carry_out` makes them happen.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from speller_runtime.paradigms.layout import Key
from speller_runtime.settings.outside import RoomAction
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft


@dataclass(frozen=True)
class Speak:
    """Say the patient's words aloud."""

    text: str


@dataclass(frozen=True)
class Chime:
    """Chime once, and then say the patient's words aloud."""

    text: str


@dataclass(frozen=True)
class ExportNote:
    """Write a note to the USB stick, and tell the patient how that went."""

    number: int
    text: str  # in ordinary case


@dataclass(frozen=True)
class StopVoice:
    """Stop speaking the patient's words. An alarm or a reminder goes on."""


@dataclass(frozen=True)
class SetAlarm:
    """Have the alarm and the nurse-call line on if there is a call, and off if there is none.

    It comes before every `Save`, whether or not the call has changed.
    """

    call: Call | None


@dataclass(frozen=True)
class Save:
    """Save the editor's new state."""

    state: EditorState


@dataclass(frozen=True)
class EchoKey:
    """Say the key, or the word that it finished, if the echo setting asks for that."""

    key: Key
    draft_before: Draft


@dataclass(frozen=True)
class AdjustSetting:
    """Move one of the patient's own settings by a step, and tell them its new value."""

    name: str
    direction: str  # "+", "-", or empty for the next value in turn


@dataclass(frozen=True)
class ChangeWay:
    """Go over to another of the patient's ways of spelling."""

    name: str


@dataclass(frozen=True)
class Send:
    """Put a message for a contact into the mailbox, from where it is delivered."""

    contact: str
    text: str
    in_place_of: str = ""  # the id of one that has failed


@dataclass(frozen=True)
class MarkRead:
    """Note that the patient has opened this mail."""

    id: str


@dataclass(frozen=True)
class DeleteMail:
    """Delete this mail. One that is waiting is then not delivered."""

    id: str


@dataclass(frozen=True)
class Operate:
    """Work an appliance, and tell the patient whether that happened."""

    action: RoomAction


@dataclass(frozen=True)
class TypeOnComputer:
    """Type a whole text on the computer."""

    text: str


@dataclass(frozen=True)
class PressOnComputer:
    """Press and release one of the computer's keys, with these others held."""

    key: str
    modifiers: tuple[str, ...]


@dataclass(frozen=True)
class StopTyping:
    """Stop typing a text on the computer."""


OutsideEffect = (
    Send | MarkRead | DeleteMail | Operate | TypeOnComputer | PressOnComputer | StopTyping
)
Effect = (
    Speak | Chime | ExportNote | StopVoice | SetAlarm | Save | EchoKey | AdjustSetting | ChangeWay
) | OutsideEffect


def ignore_effects(effects: Sequence[Effect]) -> None:
    """Do nothing with them, as in a simulation, which has no sound, disk or settings."""
