"""The content of message.json, which holds a patient's text, call and pacing in one record."""

from dataclasses import dataclass, field

from speller_runtime.spelling.call import Call
from speller_runtime.spelling.editor_state import EditorState, Pacing
from speller_runtime.spelling.message import Draft, Message

_FORMAT = 3  # the first had no pace, and the second did not say what was spoken last


@dataclass(frozen=True)
class MessageRecord:
    """An `EditorState` as the file has it. The fields' names are the file's, so they must stay.

    One record is one atomic write, so a power cut cannot part the text from the call.
    """

    draft: Draft = field(default_factory=Draft)
    undo: tuple[Draft, ...] = ()
    history: tuple[str, ...] = ()
    calling: bool = False
    resting: bool = False
    pace: float = 0.0
    said: str = ""
    format: int = _FORMAT

    @classmethod
    def from_state(cls, state: EditorState) -> "MessageRecord":
        return cls(
            draft=state.message.draft,
            undo=state.message.undo,
            history=state.message.history,
            calling=state.call is not None,
            resting=state.pacing.resting,
            pace=state.pacing.reading_seconds,
            said=state.message.said,
        )

    @property
    def has_known_format(self) -> bool:
        return 1 <= self.format <= _FORMAT

    def to_state(self) -> EditorState:
        """Raises ValueError if the pace is out of range."""
        return EditorState(
            Message(self.draft, self.undo, self.history, self.said),
            Call() if self.calling else None,
            Pacing(self.pace, self.resting),
        )
