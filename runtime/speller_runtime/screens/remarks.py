"""Drawing a call so that it reads from the door, and wording what the patient said and when."""

from collections.abc import Sequence

import pygame

from speller_models.wording import Text, joined, with_label
from speller_runtime.screens.boxes import boxes_in
from speller_runtime.screens.lettering import write_paragraph
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.scene import Remark
from speller_runtime.text.languages import Language

CALLING = Text("CALLING FOR HELP")
_TOO_LONG = Text("A long message was spoken. To read it, choose Messages in the menu.")
_MOST_IN_BAR = 110  # characters of spoken text that half of the message bar holds legibly
_MOST_IN_CALL = 150  # and that each row of a call does


def remarks_in_words(remarks: Sequence[Remark], whole_bar: bool) -> str:
    """The text for the message bar. A call's reason has the first claim to the room."""
    room = _MOST_IN_BAR * (2 if whole_bar else 1)
    parts: list[str] = []
    for remark in remarks:
        if len(remark.words) <= room or not parts:
            parts.append(_in_words(remark, room))
        room -= len(parts[-1])
    return joined(*parts, between="  ·  ")


def paint_call(
    surface: pygame.Surface,
    room: pygame.Rect,
    theme: Theme,
    remarks: Sequence[Remark],
    language: Language,
) -> None:
    """Draw the call and its age, then its reason, and then anything that was said since."""
    call = next((remark for remark in remarks if remark.kind == "call"), None)
    age = call.age.as_duration() if call else ""
    since = [_in_words(remark, _MOST_IN_CALL) for remark in remarks if remark.kind == "said"]
    heading = joined(CALLING, age, between="  ·  ")
    rows: list[tuple[str, int]]  # each a text, and its share of the height
    if call and call.words:
        reason = call.words if len(call.words) <= _MOST_IN_CALL else _TOO_LONG
        rows = [(heading, 2), (reason, 5), *((text, 3) for text in since)]
    elif since:
        rows = [(heading, 2), (since[0], 3)]
    else:
        rows = [(CALLING, 5), (age, 2)] if age else [(CALLING, 1)]
    boxes = boxes_in(room, [1] * len(rows), [share for _, share in rows])
    for (text, _), box in zip(rows, boxes, strict=True):
        write_paragraph(surface, language.of(text), box, box.height * 0.82, theme.text)


def _in_words(remark: Remark, most_characters: int) -> Text:
    when = remark.age.in_words()
    if remark.kind == "call":
        label = Text("Called for help {when}", when=when)
    else:
        label = Text("Said {when}", when=when)
    words = remark.words if len(remark.words) <= most_characters else _TOO_LONG
    return with_label(label, words) if words else label
