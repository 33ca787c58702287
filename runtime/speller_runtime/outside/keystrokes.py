"""From characters and named keys to keystrokes, on a given layout.

A USB keyboard sends a key's position, and the computer's layout decides which character that is.
Positions are the usages of the USB HID keyboard page.
"""

import unicodedata
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.outside.keyboard_layouts import LAYOUTS, NO_CHARACTER, KeyboardLayout


class Keystroke(NamedTuple):
    """One key, pressed and released with some modifiers."""

    usage: int
    modifiers: int = 0  # the first byte of a keyboard report


_MODIFIERS = {"ctrl": 0x01, "shift": 0x02, "alt": 0x04, "gui": 0x08}
_SHIFT = _MODIFIERS["shift"]
_ALT_GR = 0x40  # the right Alt
_SPACE = Keystroke(0x2C)
CAPS_LOCK = Keystroke(0x39)

# In the order of a KeyboardLayout's rows.
_USAGES = bytes.fromhex(
    "35 1e 1f 20 21 22 23 24 25 26 27 2d 2e"
    "14 1a 08 15 17 1c 18 0c 12 13 2f 30"
    "04 16 07 09 0a 0b 0d 0e 0f 33 34 31"
    "64 1d 1b 06 19 05 11 10 36 37 38"
)
NAMED_KEYS = {
    "enter": Keystroke(0x28),
    "escape": Keystroke(0x29),
    "backspace": Keystroke(0x2A),
    "tab": Keystroke(0x2B),
    **{f"f{number}": Keystroke(0x39 + number) for number in range(1, 13)},
    "print-screen": Keystroke(0x46),
    "insert": Keystroke(0x49),
    "home": Keystroke(0x4A),
    "page-up": Keystroke(0x4B),
    "delete": Keystroke(0x4C),
    "end": Keystroke(0x4D),
    "page-down": Keystroke(0x4E),
    "right": Keystroke(0x4F),
    "left": Keystroke(0x50),
    "down": Keystroke(0x51),
    "up": Keystroke(0x52),
    "menu": Keystroke(0x65),
    "gui": Keystroke(0, _MODIFIERS["gui"]),
}

# Each dead key's accent, and the letters that Windows puts it on. Linux knows these and more.
_ACUTE = "\N{COMBINING ACUTE ACCENT}", "aeiouyAEIOUY"
_DIAERESIS = "\N{COMBINING DIAERESIS}", "aeiouyAEIOU"
_ACCENTS = {
    "\N{ACUTE ACCENT}": _ACUTE,
    "'": _ACUTE,
    "¨": _DIAERESIS,
    '"': _DIAERESIS,
    "`": ("\N{COMBINING GRAVE ACCENT}", "aeiouAEIOU"),
    "^": ("\N{COMBINING CIRCUMFLEX ACCENT}", "aeiouAEIOU"),
    "~": ("\N{COMBINING TILDE}", "anoANO"),
}

# What is typed in place of a character that the layout lacks.
_PLAIN_FORMS = {
    **dict.fromkeys("‘’\N{SINGLE LOW-9 QUOTATION MARK}", "'"),
    **dict.fromkeys("“”„«»", '"'),
    **dict.fromkeys("–—−\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "-"),
    **dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " "),
    "…": "...",
    "œ": "oe",
    "Œ": "Oe",
}


def keystrokes_for_text(text: str, layout: KeyboardLayout) -> list[tuple[Keystroke, ...]]:
    """The keystrokes of each character. Raises InputError for one that the layout lacks."""
    composed = unicodedata.normalize("NFC", text.replace("\r\n", "\n"))
    return [_keystrokes_for(character, layout) for character in composed]


def keystrokes_for_key(
    key: str, modifiers: Collection[str], layout: KeyboardLayout
) -> tuple[Keystroke, ...]:
    """The keystrokes of a named key or a character, with the named modifiers held."""
    held = sum(_MODIFIERS[name] for name in set(modifiers))
    if key in NAMED_KEYS:
        keystroke = NAMED_KEYS[key]
    elif not held:
        return _keystrokes_for(key, layout)
    elif held == _SHIFT and key.isalpha():
        return _keystrokes_for(key.upper() if len(key.upper()) == 1 else key, layout)
    else:
        keystroke = _shortcut_key(key.lower(), layout)
    return (Keystroke(keystroke.usage, keystroke.modifiers | held),)


def _keystrokes_for(character: str, layout: KeyboardLayout) -> tuple[Keystroke, ...]:
    table = _characters(layout)
    # The speller adds a sentence's capital by itself, and French and Italian keyboards have no
    # accented ones. The small letter keeps the word, where dropping the accent could change it.
    for form in (character, _PLAIN_FORMS.get(character, character.lower())):
        if form and all(each in table for each in form):
            return tuple(keystroke for each in form for keystroke in table[each])
    raise _lacking(character)


def _shortcut_key(character: str, layout: KeyboardLayout) -> Keystroke:
    """The key that programs take for this character in a shortcut such as ctrl+c."""
    keys = _keys(layout)
    if character.isascii() and character.isalnum():
        # Russian has no Latin letters, and its shortcuts are where a US keyboard has them.
        keystroke = keys.get(character) or _keys(LAYOUTS["us"])[character]
        return Keystroke(keystroke.usage)  # a French digit needs no Shift in a shortcut
    if character not in keys:
        raise _lacking(character)
    return keys[character]


def _lacking(character: str) -> InputError:
    shown = character if character.isprintable() else ascii(character)
    return InputError(
        Text("Nothing was typed. The computer's keyboard has no {character}", character=shown)
    )


@cache
def _keys(layout: KeyboardLayout) -> dict[str, Keystroke]:
    """The keystroke of each character that is printed on a key, dead or not."""
    keys = {" ": _SPACE, "\n": NAMED_KEYS["enter"], "\t": NAMED_KEYS["tab"]}
    for rows, modifiers in ((layout.plain, 0), (layout.shifted, _SHIFT)):
        for character, usage in zip(rows.replace(" ", ""), _USAGES, strict=True):
            if character != NO_CHARACTER:
                keys[character] = Keystroke(usage, modifiers)
    for pair in layout.alt_gr.split():
        keys[pair[1]] = Keystroke(keys[pair[0]].usage, _ALT_GR)
    return keys


@cache
def _characters(layout: KeyboardLayout) -> dict[str, tuple[Keystroke, ...]]:
    """The keystrokes of every character that the layout can type."""
    keys = _keys(layout)
    table: dict[str, tuple[Keystroke, ...]] = {
        character: (key,) for character, key in keys.items() if character not in layout.dead
    }
    for dead in layout.dead:
        if dead.isascii():  # Windows and Linux disagree on what the others give before a space
            table[dead] = keys[dead], _SPACE
        accent, letters = _ACCENTS[dead]
        for letter in letters:
            accented = unicodedata.normalize("NFC", letter + accent)
            table.setdefault(accented, (keys[dead], keys[letter]))
    return table
