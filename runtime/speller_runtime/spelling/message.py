"""What the patient has written. It is immutable, so another thread can save it."""

import re
import textwrap
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from speller_models.language.letter_case import USUAL_CASE, LetterCase
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.clock import Timestamp

_UNDO_STEPS = 50
_SCREENFUL = 300  # characters
HISTORY_LENGTH = 1000  # messages; the language model learns from these
_PARTIAL_WORD = re.compile(r"[^\s.,?!:;()\"/+=-]*\Z")
CLINGING = tuple(".,?!:;)")  # punctuation that goes before the space that a word key added
JOINING = tuple("'-/")  # and that which takes the place of that space


@dataclass(frozen=True)
class Draft:
    """The text that is being written, in two parts that meet at the cursor."""

    before: str = ""
    after: str = ""
    completed: bool = False  # a word key made the last word, and the space after it

    @property
    def text(self) -> str:
        tidy = self._without_gap()
        return tidy.before + tidy.after

    @property
    def cursor(self) -> int:
        """How many characters of `text` come before the cursor."""
        return len(self._without_gap().before)

    @property
    def as_typed(self) -> str:
        """The text without the space that the speller added at its end."""
        added = self.completed or self.before.endswith(tuple(f"{mark} " for mark in CLINGING))
        return self.text.removesuffix(" ") if added else self.text

    @property
    def partial_word(self) -> str:
        """The part of a word that stands just before the cursor."""
        match = _PARTIAL_WORD.search(self.before[-40:])
        return match[0] if match else ""

    def pressed(self, key: Key) -> "Draft":
        """The draft after this key. A key that edits no text leaves it as it is."""
        before = self.before
        after = self.after
        match key.action:
            case Action.TYPE if self.completed and key.argument in CLINGING:
                return Draft(f"{before[:-1]}{key.argument} ", after)
            case Action.TYPE if self.completed and key.argument in (*JOINING, " "):
                return Draft(before[:-1] + key.argument, after)
            case Action.TYPE:
                return Draft(before + key.argument, after)
            case Action.WORD:
                return Draft(
                    f"{before.removesuffix(self.partial_word)}{key.argument} ", after, True
                )
            case Action.DELETE:
                return Draft(before[:-1], after)
            case Action.DELETE_WORD:
                return Draft(before[: before.rstrip().rfind(" ") + 1], after)
            case Action.MOVE:
                place = self._place_for(key.argument)
                return Draft(self.text[:place], self.text[place:])
            case Action.CUT:
                start, end = span_in(key)
                after = self.text[end:]
                # What is typed next must not run into the word that follows.
                return Draft(self.text[:start], f" {after}" if after[:1].isalnum() else after)
        return self

    def _place_for(self, move: str) -> int:
        if move.isdigit():
            return int(move)
        places = {"left": self.cursor - 1, "right": self.cursor + 1, "end": len(self.text)}
        return max(0, places.get(move, 0))

    def _without_gap(self) -> "Draft":
        """The draft without the spare space that a change within the text leaves at the cursor."""
        if self.before.endswith(" ") and self.after.startswith((" ", *CLINGING)):
            return Draft(self.before[:-1], self.after)
        return self if self.before else Draft("", self.after.lstrip(" "))


def span_in(key: Key) -> tuple[int, int]:
    """The start and the end of the characters that a key cuts or shows."""
    start, end = map(int, key.argument.split(":"))
    return start, end


@dataclass(frozen=True)
class Utterance:
    """Something that the patient said, and when. The fields' names are those of message.json."""

    text: str
    # None if an earlier release saved it. In a history, it may then have been erased and not said.
    time: Timestamp | None = None


@dataclass(frozen=True)
class Message:
    """The patient's text: the draft, its earlier versions, and what they have said."""

    draft: Draft = Draft()
    undo: tuple[Draft, ...] = ()
    entries: tuple[Utterance, ...] = ()  # the history: oldest first, and with no yes or no
    last_said: Utterance | None = None

    @cached_property
    def history(self) -> tuple[str, ...]:
        """The entries' texts."""
        return tuple(entry.text for entry in self.entries)

    @property
    def said(self) -> str:
        """The text that was spoken last, or an empty string."""
        return self.last_said.text if self.last_said else ""

    def pressed(self, key: Key) -> "Message":
        """The message after this key.

        Delete takes back a whole word key, and brings back a message that was spoken too soon.
        So either mistake costs one selection.
        """
        last = self.undo[-1].text.strip() if self.undo else ""
        was_stopped = self.last_said is None and len(self.undo) == 1
        just_spoken = not self.draft.text and last and (_is_same(last, self.said) or was_stopped)
        whole = key.action is Action.DELETE and (self.draft.completed or just_spoken)
        if (whole or key.action is Action.UNDO) and self.undo:
            return replace(self, draft=self.undo[-1], undo=self.undo[:-1])
        if key.action is Action.MOVE:  # it changes no text, so there is nothing to undo
            return replace(self, draft=self.draft.pressed(key))
        return self.edited(self.draft.pressed(key))

    def edited(self, draft: Draft) -> "Message":
        """The message with a new draft, and the old one kept for undo."""
        if draft == self.draft:
            return self
        return replace(self, draft=draft, undo=(*self.undo, self.draft)[-_UNDO_STEPS:])

    def sent(self) -> "Message":
        """The message with a new, empty draft, once the old one has been spoken.

        Undo can bring that one back, but nothing that was erased on the way to it.
        """
        return replace(self, draft=Draft(), undo=(self.draft,))

    def remembering(self, utterance: Utterance) -> "Message":
        """The message with this at the end of its history. A repeat only renews the time."""
        repeats = self.history[-1:] == (utterance.text,)
        earlier = self.entries[:-1] if repeats else self.entries
        return replace(self, entries=(*earlier, utterance)[-HISTORY_LENGTH:])

    def forgetting(self, texts: Collection[str]) -> "Message":
        """The message with no trace of these texts. Undo ends, since its steps may spell them."""
        entries = tuple(entry for entry in self.entries if entry.text not in texts)
        return Message(self.draft, (), entries, None if self.said in texts else self.last_said)


def _is_same(typed: str, said: str) -> bool:
    """Whether they differ only in case, by the rules of any alphabet."""
    rules = USUAL_CASE, LetterCase(has_dotless_i=True)
    return any(case.lower(typed) == case.lower(said) for case in rules)


def in_screenfuls(text: str) -> list[str]:
    """Split a text into parts short enough to read from across the room.

    An ellipsis shows where there is more.
    """
    parts = textwrap.wrap(text, _SCREENFUL, break_on_hyphens=False)
    last = len(parts) - 1
    return [f"{'… ' if n else ''}{part}{' …' if n < last else ''}" for n, part in enumerate(parts)]
