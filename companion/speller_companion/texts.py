"""Making texts fit: a reply for the patient's screen, and a long note for a service's limit."""

import json
import unicodedata
import zlib

from speller_companion.protocol import Notification, OutsideError

LONGEST_REPLY = 300  # characters
_MOST_PARTS = 40


def plain_reply(text: str) -> str:
    """One line with no control, direction or invisible characters, cut visibly if it is long."""
    spaced = " ".join(text.split())
    shown = "".join(each for each in spaced if not unicodedata.category(each).startswith("C"))
    line = " ".join(unicodedata.normalize("NFC", shown).split())
    return line if len(line) <= LONGEST_REPLY else line[: LONGEST_REPLY - 1] + "…"


def well_formed(notification: Notification) -> Notification:
    """With a title of one line, a body that is not empty, and nothing that UTF-8 cannot hold."""
    title = " ".join(notification.title.split()).encode(errors="replace").decode()
    body = notification.body.encode(errors="replace").decode()
    if not body.strip():
        title, body = "", title
    if not body:
        raise OutsideError("invalid")
    return notification._replace(title=title, body=body)


def in_parts(notification: Notification, most_bytes: int) -> list[Notification]:
    """The notification itself, or numbered parts of it, of which only the first makes a sound."""
    bodies = _split(notification.body, most_bytes)
    if len(bodies) == 1:
        return [notification]
    parts: list[Notification] = []
    for number, body in enumerate(bodies, start=1):
        title = f"{notification.title} ({number}/{len(bodies)})".strip()
        # If the text is reworded half-way, a part that has changed has not been sent.
        part_id = f"{notification.id}/{number}/{zlib.crc32(body.encode())}"
        part = notification._replace(id=part_id, title=title, body=body)
        parts.append(part._replace(urgency="notice", button=None, series="") if parts else part)
    return parts


def _split(text: str, most_bytes: int) -> list[str]:
    """Pieces that end at a space where there is one. They are measured as JSON carries them."""
    pieces = []
    start = size = after_space = 0
    for index, character in enumerate(text):
        size += _size(character)
        if size > most_bytes:
            end = after_space if after_space > (start + index) // 2 else index
            pieces.append(text[start:end])
            start, size = end, _size(text[end : index + 1])
        if len(pieces) >= _MOST_PARTS:
            raise OutsideError("too long")
        if character.isspace():
            after_space = index + 1
    return [piece for piece in (*pieces, text[start:]) if piece.strip()]


def _size(text: str) -> int:
    return len(json.dumps(text, ensure_ascii=False).encode()) - len('""')
