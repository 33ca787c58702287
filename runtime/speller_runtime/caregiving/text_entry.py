"""Typing a short text, on the screen's keyboard or on a real one."""

import math
import re
from string import digits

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
_MARKS = "-'.,?!:;()\"/+=@&%*#_€$£°<>[]«»"  # the most needed first
_SHIFT = NAMED["shift"].label
_SPACE = NAMED["_"].label
_DELETE = NAMED["delete"].label
_TO_NUMBERS = NAMED["numbers"].label
_DONE = Text("Done")
_SENTENCE_START = re.compile(r"(^|[.?!] )[ ¿¡\"«]*$")


def type_text(
    state: DeviceState, dialogs: Dialogs, title: str, text: str, longest: int, is_name: bool
) -> Flow[str | None]:
    """Let the caregiver go on from `text`, up to `longest` characters. Return None for Back."""
    entry = _TextEntry(state.language, text, longest, is_name)
    is_first = True
    while not entry.is_over:
        menu = entry.menu(title)
        for press in (yield from dialogs.await_presses(menu, guarded=is_first)):
            entry.take(press, menu)
        is_first = False
    return composed(entry.text) if entry.is_accepted else None


class _TextEntry:
    """The text so far, and which characters the screen's keys show.

    The keys give a capital by themselves at the start of a sentence, or of each part of a name.
    """

    def __init__(self, language: Language, text: str, longest: int, is_name: bool) -> None:
        self._longest = longest
        self._is_name = is_name
        letters = language.letters + language.further
        n_keys = _N_COLUMNS * math.ceil(len(letters) / _N_COLUMNS)
        self._capitals = "".join(dict.fromkeys(letters + _MARKS))[:n_keys]
        self._numbers = (digits[1:] + digits[0] + _MARKS)[:n_keys]
        self._shows_numbers = False
        self._is_shifted = False
        self._highlighted = -1  # Done, so that Enter ends the text
        self.text = text
        self.is_over = False
        self.is_accepted = False

    def menu(self, title: str) -> Menu:
        is_capital = self._wants_capital() != self._is_shifted
        letters = self._capitals if is_capital else USUAL_CASE.lower(self._capitals)
        characters = self._numbers if self._shows_numbers else letters
        other_page = letters[:3] if self._shows_numbers else _TO_NUMBERS
        controls = (BACK, _SHIFT, other_page, _SPACE, _DELETE, _DONE)
        buttons = (*characters, *controls)
        highlighted = self._highlighted % len(buttons)
        return Menu(title, TextField(self.text), buttons, highlighted, columns=_N_COLUMNS)

    def take(self, press: Press, menu: Menu) -> None:
        """Act on a button of this menu, or on a key of a real keyboard."""
        if self.is_over:
            return
        self._highlighted = press if isinstance(press, int) else -1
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
            self._shows_numbers = False
        elif label == _DELETE:
            self.text = self.text[:-1]
        elif label == _SPACE:
            self._add(" ")
        elif len(label) == 1:
            self._add(label)
        else:
            self._shows_numbers = not self._shows_numbers

    def _add(self, character: str) -> None:
        self._is_shifted = False
        if len(self.text) < self._longest and character.isprintable():
            self.text += character

    def _wants_capital(self) -> bool:
        if self._is_name:
            return not self.text[-1:].isalpha()
        return bool(_SENTENCE_START.search(self.text))
