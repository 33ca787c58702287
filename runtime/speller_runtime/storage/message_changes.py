"""The content of message.changes.json: how an editor's state differs from that in message.json.

It is small however long the notes and the history are, and so it is what each key writes.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from itertools import pairwise

from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import HISTORY_LENGTH, Draft, Utterance
from speller_runtime.spelling.notebook import Note, Notebook
from speller_runtime.storage.message_file import MessageRecord

_TIME_CHARACTERS = 80  # that the time of an entry of the history takes in the file


@dataclass(frozen=True)
class Splice:
    """How to make one draft from another: keep its two ends, and put `text` between them."""

    head: int  # characters to keep
    tail: int
    text: str
    cursor: int
    completed: bool

    @classmethod
    def between(cls, old: Draft, new: Draft) -> "Splice":
        was = old.before + old.after
        now = new.before + new.after
        head = _n_in_common(was, now)
        tail = _n_in_common(was[head:][::-1], now[head:][::-1])
        return cls(head, tail, now[head : len(now) - tail], len(new.before), new.completed)

    def applied_to(self, old: Draft) -> Draft:
        """The new draft. It is empty if `old` lacks the ends to keep, as when it could not be read.

        The middle of a text, without its ends, may say the opposite.
        """
        was = old.before + old.after
        if self.head + self.tail > len(was):
            return Draft()
        now = was[: self.head] + self.text + was[len(was) - self.tail :]
        return Draft(now[: self.cursor], now[self.cursor :], self.completed)

    def removed_from(self, old: Draft) -> str:
        was = old.before + old.after
        return was[self.head : len(was) - self.tail]


@dataclass(frozen=True)
class Changes:
    """All that has changed since message.json was written. The fields' names are the file's."""

    checksum: int  # the CRC-32 of that message.json. They apply to no other
    drafts: dict[str, Splice]  # those that differ, by the note's number, and 0 for the message
    undo: tuple[Splice, ...]  # newest first, each from the text after it
    first_kept: int  # the part of the old history that stays
    n_kept: int
    rest: MessageRecord  # the history's new entries, and all the fields that are always short

    @classmethod
    def between(cls, old: EditorState, new: EditorState, checksum: int) -> "Changes | None":
        """The changes, or None if a note or a phrase has come or gone."""
        old_drafts = _drafts_of(old)
        new_drafts = _drafts_of(new)
        if old_drafts.keys() != new_drafts.keys() or old.own_phrases != new.own_phrases:
            return None
        drafts = {
            number: Splice.between(old_drafts[number], draft)
            for number, draft in new_drafts.items()
            if draft != old_drafts[number]
        }
        steps = pairwise((new.writing.draft, *reversed(new.message.undo)))
        first_kept, n_kept = _kept_of(old.message.entries, new.message.entries)
        rest = replace(
            new,
            message=replace(
                new.message, draft=Draft(), undo=(), entries=new.message.entries[n_kept:]
            ),
            notebook=Notebook((), new.notebook.open_number),
            own_phrases=(),
        )
        undo = tuple(Splice.between(later, earlier) for later, earlier in steps)
        return cls(checksum, drafts, undo, first_kept, n_kept, MessageRecord.from_state(rest))

    @property
    def n_characters(self) -> int:
        """Roughly, the size of the parts that grow for as long as message.json stands."""
        added = self.rest.to_state().message.history
        n_typed = sum(len(splice.text) for splice in self.drafts.values())
        return n_typed + sum(len(text) + _TIME_CHARACTERS for text in added)

    def applied_to(self, old: EditorState) -> EditorState:
        drafts = {
            number: self.drafts[number].applied_to(draft) if number in self.drafts else draft
            for number, draft in _drafts_of(old).items()
        }
        new = self.rest.to_state()
        steps = [drafts.get(str(new.notebook.open_number), Draft())]
        for splice in self.undo:
            steps.append(splice.applied_to(steps[-1]))
        kept = old.message.entries[self.first_kept :][: self.n_kept]
        notes = tuple(Note(note.number, drafts[str(note.number)]) for note in old.notebook.notes)
        return replace(
            new,
            message=replace(
                new.message,
                draft=drafts["0"],
                undo=tuple(reversed(steps[1:])),
                entries=kept + new.message.entries,
            ),
            notebook=replace(new.notebook, notes=notes),
            own_phrases=old.own_phrases,
        )

    def erases_from(self, old: EditorState, new: EditorState) -> bool:
        """Whether the old state holds text that the patient has erased, beyond the reach of undo.

        Entries that a full history has pushed out were not erased by anybody.
        """
        old_drafts = _drafts_of(old)
        removed = [splice.removed_from(old_drafts[n]) for n, splice in self.drafts.items()]
        removed += old.message.history[self.first_kept + self.n_kept :]
        if len(new.message.entries) < HISTORY_LENGTH:
            removed += old.message.history[: self.first_kept]
        drafts = (new.writing.draft, *new.message.undo)
        held = [draft.before + draft.after for draft in drafts]
        held += self.rest.to_state().message.history
        return not all(any(text in each for each in held) for text in removed)


def _drafts_of(state: EditorState) -> dict[str, Draft]:
    notes = {str(note.number): note.draft for note in state.notebook.notes}
    return notes | {"0": state.message.draft}


def _kept_of(old: tuple[Utterance, ...], new: tuple[Utterance, ...]) -> tuple[int, int]:
    """The start and the length of the part of the old history with which the new one begins."""
    first = old.index(new[0]) if new and new[0] in old else 0
    return first, _n_in_common(old[first:], new)


def _n_in_common(one: str | tuple[Utterance, ...], other: str | tuple[Utterance, ...]) -> int:
    """The length of their common beginning. Bisection leaves the comparing to C."""
    lengths = range(1, min(len(one), len(other)) + 1)
    return bisect_left(lengths, True, key=lambda length: one[:length] != other[:length])
