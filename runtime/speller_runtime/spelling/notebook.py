"""The patient's notes: longer texts, which are kept apart from what they say."""

from dataclasses import dataclass, replace
from itertools import count

from speller_models.wording import Text
from speller_runtime.spelling.message import Draft

MOST_NOTES = 40
LONGEST_NOTE = 20_000  # characters


@dataclass(frozen=True)
class Note:
    """A note, with its cursor. The fields' names are those of message.json."""

    number: int  # from 1. It stays for as long as the note does, and so does the note's key
    draft: Draft

    @property
    def title(self) -> Text:
        # Translators: a longer text that the patient writes over time, such as a letter.
        return Text("Note {number}", number=self.number)


@dataclass(frozen=True)
class Notebook:
    """All the notes in the order of their numbers, and the one that the keys type into."""

    notes: tuple[Note, ...] = ()
    open_number: int = 0  # 0 while the patient is in conversation

    @property
    def open_note(self) -> Note | None:
        return next((note for note in self.notes if note.number == self.open_number), None)

    @property
    def free_number(self) -> int:
        taken = {note.number for note in self.notes}
        return next(number for number in count(1) if number not in taken)

    def with_draft(self, draft: Draft) -> "Notebook":
        """The notebook with this as the open note's text."""
        written = Note(self.open_number, draft)
        notes = tuple(written if note.number == written.number else note for note in self.notes)
        return replace(self, notes=notes)

    def opened_at(self, number: int) -> "Notebook":
        """The notebook with this note open, or none for 0. Any other that is empty is dropped."""
        notes = {note.number: note for note in self.notes if note.draft.text.strip()}
        if number:
            notes.setdefault(number, Note(number, Draft()))
        return Notebook(tuple(notes[each] for each in sorted(notes)), number)
