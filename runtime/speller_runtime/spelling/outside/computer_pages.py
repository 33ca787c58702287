"""The keys of the pages by which the patient types on a computer: whole texts, or key by key."""

from collections.abc import Iterable
from string import digits

from speller_models.language.letter_case import USUAL_CASE
from speller_models.wording import Text
from speller_runtime.paradigms.keys import page_key, typing_key
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.spelling.page_grids import STANDARD_KEYS

COMPUTER = "computer"  # the name of each of these pages begins so
KEYS = "computer-keys"
LETTERS = "computer-letters"
SIGNS = "computer-signs"
FUNCTION_KEYS = "computer-function-keys"
OTHER_KEYS = "computer-other-keys"
MODIFIERS = ("shift", "ctrl", "alt", "gui")
N_KEYS_OF_WHOLE_KEYBOARD = 84
# Translators: a key that leads to typing on a computer, tablet or phone.
TO_COMPUTER = page_key(COMPUTER, Text("computer"))
_SIGNS = ".,?@'/-:!+=_;()\"#&%*$<>\\[]{}|~^`"
_N_COLUMNS = 12
_LABELS = {
    " ": Text("space"),
    # Translators: from here to Alt, these are a computer's keys. Use their usual short names.
    "enter": Text("Enter"),
    "tab": Text("Tab"),
    "escape": Text("Esc"),
    "backspace": Text("delete"),
    "delete": Text("Del"),
    "insert": Text("Ins"),
    "home": Text("Home"),
    "end": Text("End"),
    "page-up": Text("Page Up"),
    "page-down": Text("Page Down"),
    "print-screen": Text("Print Screen"),
    "shift": Text("Shift"),
    "ctrl": Text("Ctrl"),
    "alt": Text("Alt"),
    "up": Text("up"),
    "down": Text("down"),
    "left": Text("left"),
    "right": Text("right"),
    "gui": "Win / Cmd",
}
# Translators: a key that leads to a computer's keys, each of which is then pressed by itself.
_TO_KEYS = page_key(KEYS, Text("key by key"))
_TO_SIGNS = page_key(SIGNS, "123 ?!")


def first_keys() -> list[Key]:
    """The keys of the page that "computer" leads to."""
    return [
        # Translators: a key that has the computer type the patient's whole text.
        Key("type-out", Text("type the text"), Action.TYPE_OUT, leads_to=COMPUTER),
        *_pressing(["enter"]),
        Key("stop-typing", Text("stop typing"), Action.STOP_TYPING, leads_to=COMPUTER),
        _TO_KEYS,
    ]


def small_pages(letters: str) -> dict[str, list[Key]]:
    """A computer's keys over several pages. Those for finding one's way on it come first."""
    return {
        KEYS: [
            *_pressing(["escape", "up", "tab", "left", "down", "right", "enter"]),
            page_key(LETTERS, Text("letters")),
            page_key(OTHER_KEYS, Text("other")),
        ],
        LETTERS: [_TO_KEYS, *_pressing([" ", "backspace", *USUAL_CASE.lower(letters)])],
        OTHER_KEYS: [
            _TO_KEYS,
            _TO_SIGNS,
            page_key(FUNCTION_KEYS, "F1–F12"),
            *_pressing([*MODIFIERS, "backspace", "delete", "home", "end", "page-up", "page-down"]),
            *_pressing(["insert", "print-screen"]),
        ],
        SIGNS: [_TO_KEYS, *_pressing(digits + _SIGNS)],
        FUNCTION_KEYS: [_TO_KEYS, *_pressing(_function_keys())],
    }


def whole_keyboard(letters: str) -> Layout:
    """A computer's keys in 7 rows of 12, with the function keys around them, as Jin et al. had."""
    characters = dict.fromkeys(USUAL_CASE.lower(letters) + _SIGNS.replace("-", ""))
    keys = [
        *_pressing(_function_keys()),
        *_pressing(["escape", *"1234567890", "backspace"]),
        *_pressing([*characters][: 3 * _N_COLUMNS]),
        *_pressing(["tab", "up", *MODIFIERS, " ", "-", "home", "end", "delete", "enter"]),
        *_pressing(["left", "down", "right", "page-up", "page-down", "insert", "print-screen"]),
        *_pressing(['"']),
        _TO_SIGNS,
        *STANDARD_KEYS,
    ]
    starts = range(0, len(keys), _N_COLUMNS)
    return Layout(KEYS, tuple(tuple(keys[start : start + _N_COLUMNS]) for start in starts))


def label_of(name: str) -> str:
    return _LABELS.get(name) or USUAL_CASE.upper(name)


def _function_keys() -> list[str]:
    return [f"f{number}" for number in range(1, 13)]


def _pressing(names: Iterable[str]) -> list[Key]:
    return [Key(_key_name(name), label_of(name), Action.PRESS, name) for name in names]


def _key_name(name: str) -> str:
    """It differs from the name of the speller's own key, for which others may stand in."""
    return f"press-{'space' if name == ' ' else typing_key(name).name}"
