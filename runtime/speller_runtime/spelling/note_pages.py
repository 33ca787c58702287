"""The keys of the pages that list the patient's notes, act on one, and read it page by page."""

from collections.abc import Callable, Sequence

from speller_models.wording import Text
from speller_runtime.paradigms.keys import page_key
from speller_runtime.paradigms.layout import GAP, Action, Key
from speller_runtime.spelling.editing_pages import PICKING
from speller_runtime.spelling.notebook import MOST_NOTES, Notebook
from speller_runtime.spelling.text_spans import Word, index_at, passages_of, span_of

NOTES = "notes"
NOTE = "note"  # what can be done with the open one
READING = "reading"
READING_ALOUD = "read-aloud"  # this page and the next two ask whether to
EXPORTING = "export"
DELETING_NOTE = "delete-note"
# Translators: a key that leads to what can be done with the note that is being written.
TO_THE_NOTE = page_key(NOTE, Text("this note"))
# Translators: a key that puts the note on a USB stick, after a question.
EXPORT = Key("confirm", Text("copy it"), Action.EXPORT_NOTE)
READ_ALOUD = Key("confirm", Text("read aloud"), Action.READ_ALOUD)
DELETE_NOTE = Key("confirm", Text("delete it"), Action.DELETE_NOTE)
WORDS_A_PAGE = 25  # some 10 s of reading, in which the patient cannot call
_OPENING_CHARACTERS = 32


def listing_keys(notebook: Notebook, as_shown: Callable[[str], str]) -> list[Key]:
    """A key for a new note, and then each note's key in the place that its number gives it."""
    free = notebook.free_number
    new = Key("new-note", Text("new note"), Action.OPEN_NOTE, str(free))
    keys = [new if free <= MOST_NOTES else GAP]
    for note in notebook.notes:
        keys += [GAP] * (note.number - len(keys))
        label = f"{note.number}: {opening_of(as_shown(note.draft.text[:200]))}"
        keys.append(Key(f"note{note.number}", label, Action.OPEN_NOTE, str(note.number)))
    return keys


def note_keys(text: str, further: Sequence[Key] = ()) -> list[Key]:
    """The keys for the open note, and any `further` ones. An empty one can only be left."""
    # Translators: a key that leaves the note as it is, and goes back to the conversation.
    put_aside = Key("put-aside", Text("put it aside"), Action.OPEN_NOTE, "0")
    others = page_key("other-notes", Text("other notes"), NOTES)
    pages = passages_of(text, WORDS_A_PAGE)
    if not pages:
        return [put_aside, GAP, GAP, GAP, GAP, others, *[GAP] * len(further)]
    return [
        put_aside,
        page_key(READING_ALOUD, READ_ALOUD.label),
        # Translators: a key that shows the note in silence, one page after another.
        _to_read("read-pages", Text("read through"), pages[0]),
        page_key(EXPORTING, Text("to a stick")),
        page_key(DELETING_NOTE, Text("delete note")),
        others,
        *further,
    ]


def reading_keys(text: str, place: int) -> list[Key]:
    """The keys that follow the page of a note that begins at this place."""
    pages = passages_of(text, WORDS_A_PAGE)
    if not pages:
        return []
    index = index_at(pages, place)
    is_last = index + 1 == len(pages)
    return [
        _to_read("page-before", Text("page before"), pages[index - 1]) if index else GAP,
        _to_read("page-again", Text("show it again"), pages[index]),
        GAP if is_last else _to_read("page-after", Text("next page"), pages[index + 1]),
        Key("edit-here", Text("correct it"), Action.MOVE, str(pages[index][0].start), PICKING),
        GAP,
        TO_THE_NOTE,
    ]


def page_number(text: str, place: int) -> Text:
    pages = passages_of(text, WORDS_A_PAGE)
    return Text("Page {number} of {all}", number=index_at(pages, place) + 1, all=len(pages))


def _to_read(name: str, label: Text, page: list[Word]) -> Key:
    return Key(name, label, Action.READ_PAGE, span_of(page), READING)


def opening_of(text: str) -> str:
    """The first few words of a text."""
    if len(text) <= _OPENING_CHARACTERS:
        return text
    opening = text[:_OPENING_CHARACTERS]
    return f"{opening.rpartition(' ')[0] or opening} …"
