"""The content of message.json, which holds a patient's text, call and pacing in one record."""

from dataclasses import dataclass, field

from speller_runtime.spelling.call import Call
from speller_runtime.spelling.clock import Timestamp
from speller_runtime.spelling.editor_state import EditorState, Night, Pacing
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.notebook import Note, Notebook

# The first had no pace, and the second did not say what was spoken last. The third had no times and
# no reason for a call. All three kept erased text in the history, among the spoken. The fourth had
# no notes, and none of the patient's own phrases.
_FORMAT = 5


@dataclass(frozen=True)
class MessageRecord:
    """An `EditorState` as the file has it. The fields' names are the file's, so they must stay.

    One record is one atomic write, so a power cut cannot part the text from the call. A text with
    no time is a plain string, as all were before format 4.
    """

    draft: Draft = field(default_factory=Draft)
    undo: tuple[Draft, ...] = ()
    history: tuple[Utterance | str, ...] = ()
    calling: bool = False
    call_reason: str = ""
    call_time: Timestamp | None = None
    resting: bool = False
    pace: float = 0.0
    said: Utterance | str = ""
    hides_draft: bool = False
    night: Night | None = None
    notes: tuple[Note, ...] = ()
    open_note: int = 0
    own_phrases: tuple[str, ...] = ()
    format: int = _FORMAT

    def __post_init__(self) -> None:
        Pacing(self.pace)  # which checks its range

    @classmethod
    def from_state(cls, state: EditorState) -> "MessageRecord":
        message = state.message
        call = state.call or Call()
        return cls(
            draft=message.draft,
            undo=message.undo,
            history=tuple(map(_as_saved, message.entries)),
            calling=state.call is not None,
            call_reason=call.reason,
            call_time=call.time,
            resting=state.pacing.resting,
            pace=state.pacing.reading_seconds,
            said=_as_saved(message.last_said) if message.last_said else "",
            hides_draft=state.hides_draft,
            night=state.pacing.night,
            notes=state.notebook.notes,
            open_note=state.notebook.open_number,
            own_phrases=state.own_phrases,
        )

    def to_state(self) -> EditorState:
        entries = tuple(map(_as_utterance, self.history))
        last_said = _as_utterance(self.said) if self.said else None
        return EditorState(
            Message(self.draft, self.undo, entries, last_said),
            Call(self.call_reason, self.call_time) if self.calling else None,
            Pacing(self.pace, self.resting, self.night),
            self.hides_draft,
            Notebook(self.notes, self.open_note),
            self.own_phrases,
        )


def _as_saved(utterance: Utterance) -> Utterance | str:
    return utterance if utterance.time else utterance.text


def _as_utterance(saved: Utterance | str) -> Utterance:
    return Utterance(saved) if isinstance(saved, str) else saved
