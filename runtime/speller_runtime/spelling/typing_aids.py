"""What changes the keys for typing from one selection to the next: shift, caps and prediction."""

from dataclasses import replace
from itertools import islice

from speller_models.background import Background
from speller_models.language.letter_case import USUAL_CASE
from speller_models.language.vocabulary import Vocabulary
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.kept_texts import to_learn_from
from speller_runtime.spelling.message import Draft
from speller_runtime.spelling.pages import Pages
from speller_runtime.spelling.suggestions import Suggestions


class TypingAids:
    """The editor's shift and caps lock, its suggested words, and the prior over its keys."""

    def __init__(
        self,
        pages: Pages,
        state: EditorState,
        vocabulary: Vocabulary | None,
        background: Background,
        name: str,
    ) -> None:
        """`background` runs the language's network. `name` is the patient's."""
        self.shift = False
        self.caps = False
        self.case = vocabulary.case if vocabulary else USUAL_CASE
        self._has_cases = pages.has_cases
        self._rejected = ""  # the letter or suggestion that the last key deleted
        self._suggestions: Suggestions | None = None
        if vocabulary:
            trusted = (*pages.sentences, name)
            self._suggestions = Suggestions(vocabulary, trusted, background, pages.language.elides)
            self._suggestions.relearn((), to_learn_from(state), _said_aloud(state))
            self._suggestions.follow(state.writing.draft)

    def on(self, layout: Layout, draft: Draft) -> Layout:
        """The layout with its suggested words, and its letters in the case that they would type."""
        if self._suggestions and layout.word_slots:
            layout = self._suggestions.on(layout, draft, not self._has_cases or self.caps)
        if not self._has_cases or self.shift != self.caps:
            return layout
        lower = self.case.lower
        lower_case = {
            key.name: replace(key, label=lower(key.label), argument=lower(key.argument))
            for key in layout.keys
            if key.action is Action.TYPE and key.argument.isupper()
        }
        return layout.with_keys(lower_case)

    def prior(self, layout: Layout, draft: Draft) -> list[float]:
        """The prior probability of each key of the layout."""
        if self._suggestions is None:
            return [1 / len(layout.keys)] * len(layout.keys)
        n_slots = len(layout.word_slots)
        groups = [key.members or (key,) for key in layout.keys]
        keys = [key for group in groups for key in group]
        shares = iter(self._suggestions.prior(keys, n_slots, draft, self._rejected))
        return [sum(islice(shares, len(group))) for group in groups]

    def after_key(self, key: Key, before: Draft, after: Draft) -> None:
        """Set what bears on the next key: caps, shift, and what was just deleted."""
        if key.action is Action.PAGE:
            return
        if key.action is Action.CAPS:
            self.caps = not self.caps
        self.shift = key.action is Action.SHIFT and not self.shift
        start_of_word = len(after.before) - len(after.partial_word)
        removed = before.before[start_of_word:].strip() if before.completed else before.before[-1:]
        self._rejected = removed if key.action is Action.DELETE else ""

    def after_change(self, before: EditorState, after: EditorState) -> None:
        """Keep the suggestions in step with the patient's texts."""
        if self._suggestions is None:
            return
        if (
            after.message.entries is not before.message.entries
            or after.notebook.open_number != before.notebook.open_number
            or after.own_phrases != before.own_phrases
        ):
            old, new = map(to_learn_from, (before, after))
            self._suggestions.relearn(old, new, _said_aloud(after))
        self._suggestions.follow(after.writing.draft)


def _said_aloud(state: EditorState) -> list[str]:
    """The history, without an earlier release's entries, which may have been erased unspoken."""
    return [entry.text for entry in state.message.entries if entry.time]
