"""What each key and button is about, which gives it its colour and its symbol."""

from enum import Enum, auto

from speller_models.wording import Text
from speller_runtime.paradigms.isoluminance import Colour
from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.screens.theme import Theme
from speller_runtime.spelling.care_keys import HOW_MUCH, WHERE
from speller_runtime.spelling.editing_pages import CHANGING


class Group(Enum):
    """Keys that do the same kind of thing, and so share a colour."""

    LETTERS = auto()
    WORDS = auto()  # suggested, or to be picked from the text
    TALKING = auto()
    WRITING = auto()  # correcting, and notes
    CARE = auto()
    HELP = auto()
    CONTROLS = auto()  # other pages, and settings


_BY_ACTION = {
    Action.TYPE: (Group.LETTERS, ""),
    Action.WORD: (Group.WORDS, ""),
    Action.SAY: (Group.TALKING, ""),
    Action.SPEAK: (Group.TALKING, "speak"),
    Action.READ_ALOUD: (Group.TALKING, "speak"),
    Action.STOP_VOICE: (Group.TALKING, "quiet"),
    Action.KEEP: (Group.WRITING, "star"),
    Action.DELETE: (Group.WRITING, "backspace"),
    Action.DELETE_WORD: (Group.WRITING, "backspace"),
    Action.UNDO: (Group.WRITING, "undo"),
    Action.CLEAR: (Group.WRITING, "bin"),
    Action.CUT: (Group.WRITING, "bin"),
    Action.PICK: (Group.WRITING, ""),
    Action.FORGET: (Group.WRITING, "bin"),
    Action.OPEN_NOTE: (Group.WRITING, "note"),
    Action.READ_PAGE: (Group.WRITING, "book"),
    Action.EXPORT_NOTE: (Group.WRITING, "stick"),
    Action.DELETE_NOTE: (Group.WRITING, "bin"),
    Action.CHIME: (Group.CARE, "bell"),
    Action.STOP_CALL: (Group.CARE, "quiet"),
    Action.HELP: (Group.HELP, "warning"),
    Action.SEND: (Group.TALKING, "paper-plane"),
    Action.SEND_AGAIN: (Group.TALKING, "paper-plane"),
    Action.READ_MAIL: (Group.TALKING, ""),
    Action.DELETE_MAIL: (Group.WRITING, "bin"),
    Action.TYPE_OUT: (Group.TALKING, "laptop"),
    Action.STOP_TYPING: (Group.CONTROLS, "pause"),
    Action.HIDE_DRAFT: (Group.CONTROLS, "eye"),
}
# For each group and symbol, the names of the keys of which their action does not tell enough.
_NAMES = {
    (Group.LETTERS, "space"): "_ press-space",
    (Group.LETTERS, ""): "numbers letters",
    (Group.TALKING, "tick"): "yes",
    (Group.TALKING, "cross"): "no",
    (Group.TALKING, "question"): "yes-no",
    (Group.TALKING, "again"): "again",
    (Group.TALKING, "speak"): "read-aloud",
    (Group.TALKING, "clock"): "earlier",
    (Group.TALKING, "phrases"): "phrases",
    (Group.TALKING, "star"): "own-phrases",
    (Group.TALKING, "paper-plane"): "send",
    (Group.TALKING, "envelope"): "mailbox",
    (Group.WRITING, "pencil"): "edit edit-here replace",
    (Group.WRITING, "insert"): "insert append",
    (Group.WRITING, "bin"): "clear delete-note delete-mail forgetting forgetting-phrase",
    (Group.WRITING, "note"): "notes note other-notes",
    (Group.WRITING, "plus"): "new-note",
    (Group.WRITING, "stick"): "export",
    (Group.WRITING, "bubble"): "put-aside",
    (Group.WRITING, "again"): "page-again",
    (Group.CARE, "warning"): "urgent",
    (Group.CARE, "lightning"): "pain",
    (Group.CONTROLS, "left"): "back keep left text-before word-before page-before press-left",
    (Group.CONTROLS, "right"): "next right text-after word-after page-after press-right",
    (Group.CONTROLS, "up"): "press-up",
    (Group.CONTROLS, "down"): "press-down",
    (Group.WRITING, "backspace"): "press-backspace",
    (Group.CONTROLS, "to-start"): "home",
    (Group.CONTROLS, "to-end"): "end",
    (Group.CONTROLS, "more"): "more other",
    (Group.CONTROLS, "sliders"): "settings",
    (Group.CONTROLS, "moon"): "rest sleep",
    (Group.CONTROLS, "sun"): "wake awake",
    (Group.CONTROLS, "minus"): "slower quieter dimmer",
    (Group.CONTROLS, "quiet"): "silence silent",
    (Group.CONTROLS, "plus"): "faster louder brighter",
    (Group.CONTROLS, "speak"): "echo",
    (Group.CONTROLS, "keys"): "ways computer-keys",
    (Group.CONTROLS, "bulb"): "room",
    (Group.CONTROLS, "laptop"): "computer",
}
_CARE_PAGES = ("urgent", WHERE, HOW_MUCH)
_BY_NAME = {name: meaning for meaning, names in _NAMES.items() for name in names.split()}
# By the English of a caregiver's button, less any value that follows it.
BUTTON_SYMBOLS = {
    "Back": "left",
    "Back to spelling": "left",
    "More": "right",
    "Pause": "pause",
    "Silence reminders": "quiet",
    "Reminders back on": "bell",
    "Night screen": "moon",
    "Night screen off": "sun",
    "Messages": "phrases",
    "Electrodes": "signal",
    "Calibrate": "target",
    "Check accuracy": "tick",
    "Patient": "person",
    "Shut down": "power",
    "Language": "globe",
    "Settings": "sliders",
    "Start the words again": "headphones",
    "Ask a question": "question",
    "Way of spelling": "keys",
    "Switch": "switch",
    "Can press a switch": "switch",
    "All ways, by name": "more",
    "Phrases": "phrases",
    "New phrase": "plus",
    "New topic": "plus",
    "First word": "bubble",
    "Day by day": "chart",
    "Restore earlier model": "undo",
    "Copy recordings to a stick": "stick",
    "Copy patient to a stick": "stick",
    "Copy everything to a stick": "stick",
    "Change patient": "person",
    "New patient": "plus",
    "Rename": "pencil",
    "Delete a patient": "bin",
    "Speed": "clock",
    "Volume": "speak",
    "Echo": "again",
    "Brightness": "sun",
    "Contrast": "eye",
    "Text size": "book",
    "Voice": "bubble",
    "Sound check": "bell",
    "Headphones": "headphones",
    "Headset": "signal",
    "Leads": "target",
    "Seizure warning": "warning",
    "Beyond the room": "globe",
    "This device": "laptop",
    "Check this device": "tick",
    "Date and time": "clock",
    "Wi-Fi": "signal",
    "Phones and contacts": "bell",
    "The room": "bulb",
    "Computer": "laptop",
    "Add a phone": "plus",
    "Test": "bell",
    "shift": "up",
    "space": "space",
    "delete": "backspace",
}


def meaning_of(key: Key, page: str) -> tuple[Group, str]:
    """The group of a key on this page, and the name of its symbol if it has one."""
    if key.name in _BY_NAME:
        return _BY_NAME[key.name]
    if key.action is Action.SAY and page.rstrip("+") in _CARE_PAGES:
        return Group.CARE, ""
    if key.letters or (key.action is Action.PRESS and len(key.argument) == 1):
        return Group.LETTERS, ""
    if key.leads_to == CHANGING:
        return Group.WORDS, ""
    if key.name.startswith("topic"):
        return Group.TALKING, "bubble"
    return _BY_ACTION.get(key.action, (Group.CONTROLS, ""))


def colours_of(group: Group, theme: Theme) -> tuple[Colour, Colour]:
    """The colours of a resting key's ground and of its symbol."""
    return {
        Group.LETTERS: (theme.key, theme.quiet),
        Group.WORDS: (theme.word_key, theme.quiet),
        Group.TALKING: (theme.talking_key, theme.talking_symbol),
        Group.WRITING: (theme.writing_key, theme.writing_symbol),
        Group.CARE: (theme.care_key, theme.care_symbol),
        Group.HELP: (theme.help_key, theme.care_symbol),
        Group.CONTROLS: (theme.control_key, theme.control_symbol),
    }[group]


def symbol_of_button(label: str) -> str:
    """The name of a button's symbol, if it has one. Somebody's own words never have."""
    while isinstance(label, Text):
        first = next(iter(label.values.values()), None)
        if not (label.template.startswith("{") and isinstance(first, Text)):
            return BUTTON_SYMBOLS.get(label.template, "")
        label = first
    return ""
