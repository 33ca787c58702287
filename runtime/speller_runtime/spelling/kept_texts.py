"""What keys do to the texts that the patient keeps: their notes, and their own phrases."""

from collections.abc import Callable
from dataclasses import replace

from speller_models.wording import Text
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.notebook import LONGEST_NOTE
from speller_runtime.spelling.text_spans import index_at, sentences_of

MOST_OWN_PHRASES = 100
_LONGEST = 200  # characters, as in a file of phrases
TEXT_IS_FULL = Text("This text is full. Go on in a new note.")
_NOTHING = Text("Type a sentence first, and then keep it.")
_TOO_LONG = Text("That is too long to keep as a phrase.")
_TOO_MANY = Text("There is no room for more phrases. Delete one first.")


def after_key(
    key: Key, state: EditorState, in_case: Callable[[str], str]
) -> tuple[EditorState, str]:
    """The state after the key, and what to tell the patient. `in_case` gives ordinary case."""
    match key.action:
        case Action.OPEN_NOTE:
            return state.with_open_note(int(key.argument)), ""
        case Action.DELETE_NOTE if state.notebook.open_note:
            emptied = state.with_writing(replace(state.writing, draft=Draft()))
            return emptied.with_open_note(0), Text("The note is deleted.")
        case Action.EXPORT_NOTE:
            return state, Text("Copying the note. Leave the stick in.")
        case Action.KEEP:
            return _with_phrase(state, _present_sentence(state, in_case))
        case Action.FORGET:
            kept = tuple(text for text in state.own_phrases if text != key.argument)
            return replace(state, own_phrases=kept), ""
    return state, ""


def overfills(key: Key, draft: Draft) -> bool:
    """Whether the key would type into a text that is as long as it may be."""
    return key.action in (Action.TYPE, Action.WORD) and len(draft.text) >= LONGEST_NOTE


def to_learn_from(state: EditorState) -> list[str]:
    """The patient's own texts, but for the one being typed, which the suggestions read anyway."""
    notebook = state.notebook
    notes = [note.draft.text for note in notebook.notes if note.number != notebook.open_number]
    return [*state.message.history, *state.own_phrases, *notes]


def _with_phrase(state: EditorState, text: str) -> tuple[EditorState, str]:
    if not text:
        return state, _NOTHING
    if len(text) > _LONGEST:
        return state, _TOO_LONG
    if text not in state.own_phrases:
        if len(state.own_phrases) >= MOST_OWN_PHRASES:
            return state, _TOO_MANY
        state = replace(state, own_phrases=(*state.own_phrases, text))
    words = "…" if state.hides_draft else text
    return state, Text("Kept under “my phrases”: {words}", words=words)


def _present_sentence(state: EditorState, in_case: Callable[[str], str]) -> str:
    """In a note, the sentence at the cursor. Otherwise the message, or else the last thing said."""
    draft = state.writing.draft
    text = in_case(draft.text)
    if not state.notebook.open_note:
        return text.strip() or state.message.said
    sentences = sentences_of(text)
    if not sentences:
        return ""
    words = sentences[index_at(sentences, draft.cursor)]
    return text[words[0].start : words[-1].end_of_marks]
