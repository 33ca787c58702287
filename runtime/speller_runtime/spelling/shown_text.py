"""The patient's text as the screen shows it: in ordinary case, or as dots if they hide it."""

import re
from dataclasses import replace
from functools import lru_cache

from speller_runtime.language.ordinary_case import OrdinaryCase
from speller_runtime.paradigms.layout import Action, Layout
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.scene import Line
from speller_runtime.spelling.text_spans import word_at

_CONTEXT = 80  # characters before a suggested word, which are enough to tell its case


class ShownText:
    """Puts what was typed into ordinary case. Without shift keys, all is typed `in_capitals`."""

    def __init__(self, case: OrdinaryCase, in_capitals: bool) -> None:
        self._case = case
        self._in_capitals = in_capitals
        self.of = lru_cache(maxsize=4)(self._in_ordinary_case)  # each page asks for the same text
        self._last_line: tuple[EditorState, bool, Line] | None = None

    def on_screen(self, typed: str, state: EditorState) -> str:
        return masked(typed) if state.hides_draft else self.of(typed)

    def line(self, state: EditorState, picking: bool) -> Line:
        """The text that is being typed. With `picking`, the word at the cursor is marked."""
        last = self._last_line
        if last and last[0] is state and last[1] == picking:  # every frame asks
            return last[2]
        draft = state.writing.draft
        shown = self.on_screen(draft.before + draft.after, state)
        note = state.notebook.open_note
        word = word_at(draft.text, draft.cursor) if picking else None
        line = Line(
            before=shown[: len(draft.before)],
            after=shown[len(draft.before) :],
            heading=note.title if note else "",
            n_picked=word.end - word.start if word else 0,
        )
        self._last_line = state, picking, line
        return line

    def with_words_in_case(self, layout: Layout, draft: Draft) -> Layout:
        """The layout with each suggested word labelled as it would stand in the text."""
        context = draft.before.removesuffix(draft.partial_word)[-_CONTEXT:]
        words = {
            key.name: replace(
                key, label=self._in_ordinary_case(context + key.label)[len(context) :]
            )
            for key in layout.keys
            if key.action is Action.WORD
        }
        return layout.with_keys(words)

    def _in_ordinary_case(self, typed: str) -> str:
        return self._case.of(typed, self._in_capitals)


def masked(text: str) -> str:
    """The text with a dot for each character but the spaces."""
    return re.sub(r"\S", "•", text)
