"""The patient's text as the screen shows it: in ordinary case, or as dots if they hide it."""

import re
from dataclasses import replace
from functools import lru_cache

from speller_runtime.language.ordinary_case import OrdinaryCase
from speller_runtime.paradigms.layout import Action, Layout
from speller_runtime.spelling.message import Draft

_CONTEXT = 80  # characters before a suggested word, which are enough to tell its case


class ShownText:
    """Puts what was typed into ordinary case. Without shift keys, all is typed `in_capitals`."""

    def __init__(self, case: OrdinaryCase, in_capitals: bool) -> None:
        self._case = case
        self._in_capitals = in_capitals
        self.of = lru_cache(maxsize=4)(self._in_ordinary_case)  # every frame asks again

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
