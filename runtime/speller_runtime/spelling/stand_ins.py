"""Keys that take another's place for a while, such as "say it again" where "speak" stands.

Each function returns them by the name of the key that they replace.
"""

from dataclasses import replace

from speller_models.wording import Text
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.localising import key_in
from speller_runtime.spelling.care_keys import SHOW_DRAFT
from speller_runtime.spelling.editing_pages import TO_THE_END
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.note_pages import DELETING_NOTE, NOTE, TO_THE_NOTE
from speller_runtime.spelling.pages import AGAIN, MORE, Pages
from speller_runtime.text.languages import Language

_STOP_CALL = Key(
    "stop-call", Text("stop calling"), Action.STOP_CALL, Text("No help is needed after all")
)


def for_the_text(layout: Layout, state: EditorState, pages: Pages) -> dict[str, Key]:
    """The keys that depend on the open note, the cursor, or the last thing said."""
    message = state.writing
    keys = {"again": Key("again", AGAIN, Action.SAY, message.said)}
    if state.hides_draft:
        keys["hide"] = SHOW_DRAFT
    if state.notebook.open_note:  # no slip may speak a note, or wipe it like a message
        keys["speak"] = TO_THE_NOTE
        keys["notes"] = replace(TO_THE_NOTE, name="notes", argument=NOTE)
        keys["clear"] = replace(NAMED["clear"], argument=DELETING_NOTE)
    # One slip must not repeat a yes or a no, which would answer the next question.
    elif message.said and not (message.draft.text or pages.urgency.is_answer(message.said)):
        keys |= {} if layout.name == MORE else {"speak": replace(keys["again"], name="speak")}
    if message.draft.after.strip() and "end" not in layout.names:
        keys["speak"] = TO_THE_END
    return {name: key_in(key, pages.language) for name, key in keys.items()}


def to_stop_the_call(language: Language) -> dict[str, Key]:
    """It is not for the page that a call leads to, where attending on would undo the call."""
    return {"help": key_in(_STOP_CALL, language)}


def to_call_with(reason: str, language: Language) -> dict[str, Key]:
    return {"help": replace(key_in(NAMED["help"], language), argument=reason)}
