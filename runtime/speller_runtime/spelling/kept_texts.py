"""What keys do to the texts that the patient keeps: their notes, and their own phrases."""

from collections.abc import Callable
from dataclasses import replace

from speller_models.wording import Text
from speller_runtime.language.phrases import LONGEST_PHRASE
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.history_keys import FORGET_PHRASE
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.notebook import LONGEST_NOTE

MOST_OWN_PHRASES = 100
TEXT_IS_FULL = Text("This text is full. Go on in a new note.")
_NOTHING = Text("Type a sentence first, and then keep it.")
_TOO_LONG = Text("That is too long to keep as a phrase.")
TOO_MANY_PHRASES = Text("There is no room for more phrases. Delete one first.")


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
            return _with_phrase(state, _text_to_keep(state, in_case))
        case Action.FORGET if key.name == FORGET_PHRASE:
            kept = tuple(text for text in state.own_phrases if text != key.argument)
            return replace(state, own_phrases=kept), ""
    return state, ""


def overfills(key: Key, draft: Draft) -> bool:
    """Whether the key would type into a text that is as long as it may be."""
    return key.action in (Action.TYPE, Action.WORD) and len(draft.text) >= LONGEST_NOTE


def to_learn_from(state: EditorState) -> list[str]:
    """The patient's own texts, but for the one being typed, which the suggestions read anyway.

    Notes are private, so their words are not offered in conversation.
    """
    notebook = state.notebook
    others = [note for note in notebook.notes if note.number != notebook.open_number]
    notes = [note.draft.text for note in others] if notebook.open_note else []
    return [*state.message.history, *state.own_phrases, *notes]


def _with_phrase(state: EditorState, text: str) -> tuple[EditorState, str]:
    if not text:
        return state, _NOTHING
    if len(text) > LONGEST_PHRASE:
        return state, _TOO_LONG
    if text not in state.own_phrases:
        if len(state.own_phrases) >= MOST_OWN_PHRASES:
            return state, TOO_MANY_PHRASES
        state = replace(state, own_phrases=(*state.own_phrases, text))
    words = "…" if state.hides_draft else text
    return state, Text("Kept under “my phrases”: {words}", words=words)


def _text_to_keep(state: EditorState, in_case: Callable[[str], str]) -> str:
    """The message, or else the last thing said. A note's words never go onto a key that speaks."""
    typed = "" if state.notebook.open_note else state.message.draft.text
    return in_case(typed).strip() or state.message.said
