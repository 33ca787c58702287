"""Typing a short text, on the screen's keyboard or on a real one."""

import math
import re
from collections.abc import Callable
from string import ascii_uppercase, digits, punctuation
from typing import NamedTuple

from speller_models.language.letter_case import USUAL_CASE
from speller_models.wording import Text
from speller_runtime.caregiving.dialogs import BACK, Dialogs
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.spelling.scene import Flow, Menu, TextField
from speller_runtime.spelling.senses import Control, Press
from speller_runtime.text.languages import Language
from speller_runtime.text.names import composed

_N_COLUMNS = 10
_DIGITS = digits[1:] + digits[0]
_MARKS = "-'.,?!:;()\"/+=@&%*#_€$£°<>[]«»"  # the most needed first
_SHIFT = NAMED["shift"].label
_SPACE = NAMED["_"].label
_DELETE = NAMED["delete"].label
_TO_NUMBERS = NAMED["numbers"].label
_DONE = Text("Done")
_SENTENCE_START = re.compile(r"(^|[.?!] )[ ¿¡\"«]*$")


class _Keys(NamedTuple):
    """The two pages of the screen's keyboard, each of whole rows."""

    capitals: str
    others: str
    to_others: str  # the label of the key that turns to `others`
    wants_capital: Callable[[str], object]  # whether one follows this text without the shift key


_ASCII_KEYS = _Keys(
    _DIGITS + ascii_uppercase + "-:./",
    _DIGITS + punctuation.replace("./", ""),
    "#+=",
    lambda text: False,
)


def type_text(
    state: DeviceState, dialogs: Dialogs, title: str, text: str, longest: int, is_name: bool
) -> Flow[str | None]:
    """Let the caregiver go on from `text`, up to `longest` characters. Return None for Back."""
    entry = _TextEntry(_keys_for(state.language, is_name), text, longest)
    typed = yield from _take_text(dialogs, title, entry)
    return typed and composed(typed)


def type_exactly(
    dialogs: Dialogs, title: str, text: str, longest: int, is_secret: bool = False
) -> Flow[str | None]:
    """Like `type_text`, for an address or a password: all of ASCII, and nothing is tidied."""
    return _take_text(dialogs, title, _TextEntry(_ASCII_KEYS, text, longest, is_secret))


def _take_text(dialogs: Dialogs, title: str, entry: "_TextEntry") -> Flow[str | None]:
    is_first = True
    while not entry.is_over:
        menu = entry.menu(title)
        for press in (yield from dialogs.await_presses(menu, guarded=is_first)):
            entry.take(press, menu)
        is_first = False
    return entry.text if entry.is_accepted else None


def _keys_for(language: Language, is_name: bool) -> _Keys:
    """They give a capital by themselves at the start of a sentence, or of each part of a name."""
    letters = language.letters + language.further
    n_keys = _N_COLUMNS * math.ceil(len(letters) / _N_COLUMNS)
    return _Keys(
        "".join(dict.fromkeys(letters + _MARKS))[:n_keys],
        (_DIGITS + _MARKS)[:n_keys],
        _TO_NUMBERS,
        (lambda text: not text[-1:].isalpha()) if is_name else _SENTENCE_START.search,
    )


class _TextEntry:
    """The text so far, and which characters the screen's keys show.

    A secret is shown as dots, but for a character that has just been typed.
    """

    def __init__(self, keys: _Keys, text: str, longest: int, is_secret: bool = False) -> None:
        self._keys = keys
        self._longest = longest
        self._is_secret = is_secret
        self._just_typed = ""
        self._shows_others = False
        self._is_shifted = False
        self._highlighted = -1  # Done, so that Enter ends the text
        self.text = text
        self.is_over = False
        self.is_accepted = False

    def menu(self, title: str) -> Menu:
        keys = self._keys
        is_capital = bool(keys.wants_capital(self.text)) != self._is_shifted
        letters = keys.capitals if is_capital else USUAL_CASE.lower(keys.capitals)
        characters = keys.others if self._shows_others else letters
        other_page = letters.lstrip(digits)[:3] if self._shows_others else keys.to_others
        controls = (BACK, _SHIFT, other_page, _SPACE, _DELETE, _DONE)
        buttons = (*characters, *controls)
        highlighted = self._highlighted % len(buttons)
        shown = self._just_typed.rjust(len(self.text), "•") if self._is_secret else self.text
        return Menu(title, TextField(shown), buttons, highlighted, columns=_N_COLUMNS)

    def take(self, press: Press, menu: Menu) -> None:
        """Act on a button of this menu, or on a key of a real keyboard."""
        if self.is_over:
            return
        self._highlighted = press if isinstance(press, int) else -1
        self._just_typed = ""
        if isinstance(press, int):
            self._take_button(menu.buttons[press])
        elif isinstance(press, str):
            self._add(press)
        elif press is Control.ERASE:
            self._take_button(_DELETE)
        else:
            self._take_button(BACK)

    def _take_button(self, label: str) -> None:
        if label in (BACK, _DONE):
            self.is_over = True
            self.is_accepted = label == _DONE
        elif label == _SHIFT:
            self._is_shifted = not self._is_shifted
            self._shows_others = False
        elif label == _DELETE:
            self.text = self.text[:-1]
        elif label == _SPACE:
            self._add(" ")
        elif len(label) == 1:
            self._add(label)
        else:
            self._shows_others = not self._shows_others

    def _add(self, character: str) -> None:
        self._is_shifted = False
        if len(self.text) < self._longest and character.isprintable():
            self.text += character
            self._just_typed = character
