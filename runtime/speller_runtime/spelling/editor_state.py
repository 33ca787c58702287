"""The part of the editor that outlasts a restart: the texts, the call and the pacing."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.message import Message
from speller_runtime.spelling.notebook import Notebook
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
    notebook: Notebook = Notebook()  # noqa: RUF009
    own_phrases: tuple[str, ...] = ()  # the sentences that the patient has kept, oldest first

    @cached_property
    def writing(self) -> Message:
        """The message, with any open note in place of its draft. Undo is for that text."""
        note = self.notebook.open_note
        return replace(self.message, draft=note.draft) if note else self.message

    def with_writing(self, writing: Message) -> "EditorState":
        if not self.notebook.open_note:
            return replace(self, message=writing)
        message = replace(writing, draft=self.message.draft)
        return replace(self, message=message, notebook=self.notebook.with_draft(writing.draft))

    def with_open_note(self, number: int) -> "EditorState":
        """The state in which the keys type into this note, or for 0 into the message."""
        if number == self.notebook.open_number:
            return self
        message = replace(self.message, undo=())
        return replace(self, message=message, notebook=self.notebook.opened_at(number))

    @property
    def timestamps(self) -> list[Timestamp]:
        timed = (*self.message.entries, self.message.last_said, self.call, self.pacing.night)
        return [each.time for each in timed if each and each.time]
