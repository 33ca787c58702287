"""Keeping a sentence as one of the patient's own phrases."""

from collections.abc import Callable
from dataclasses import replace

from speller_models.wording import Text
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.text_spans import index_at, sentences_of

MOST_OWN_PHRASES = 100
_LONGEST = 200  # characters, as in a file of phrases
_NOTHING = Text("Type a sentence first, and then keep it.")
_TOO_LONG = Text("That is too long to keep as a phrase.")
_TOO_MANY = Text("There is no room for more phrases. Delete one first.")


def with_phrase_kept(state: EditorState, in_case: Callable[[str], str]) -> tuple[EditorState, str]:
    """The state with the present sentence as its last phrase, and what to tell the patient."""
    text = _present_sentence(state, in_case)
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
