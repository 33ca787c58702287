"""The built-in keys, by the names that layouts and recordings use."""

from speller_models.wording import Text
from speller_runtime.paradigms.layout import Action, Key

MAIN_PAGE = "main"
LETTER_GROUPS = {"A-I": "ABCDEFGHI", "J-R": "JKLMNOPQR", "S-Z": "STUVWXYZ'"}

# Punctuation is named in words, so that no table or spreadsheet mistakes a key for syntax.
_SYMBOL_WORDS = """period comma question exclamation apostrophe quote hyphen plus equals colon
    semicolon slash backslash open-paren close-paren open-bracket close-bracket open-brace
    close-brace less greater at hash dollar percent caret ampersand star underscore tilde grave
    bar"""
_SYMBOL_NAMES = dict(zip(".,?!'\"-+=:;/\\()[]{}<>@#$%^&*_~`|", _SYMBOL_WORDS.split(), strict=True))


def typing_key(character: str) -> Key:
    return Key(_SYMBOL_NAMES.get(character, character), character, Action.TYPE, character)


def page_key(name: str, label: str, page: str | None = None) -> Key:
    """A key that opens `page`, or else the page of its own name."""
    return Key(name, label, Action.PAGE, page or name)


def group_key(name: str, label: str, letters: str) -> Key:
    """A key that opens a page of `letters`."""
    return Key(name, label, Action.PAGE, name, letters=letters)


NAMED = {
    key.name: key
    for key in (
        # Translators: a key; the gap between words. Keys are small, so choose short words for all.
        Key("_", Text("space"), Action.TYPE, " "),
        Key("delete", Text("delete"), Action.DELETE),
        Key("delete-word", Text("delete word"), Action.DELETE_WORD),
        # Translators: this key and the next three move the cursor.
        Key("left", Text("left"), Action.MOVE, "left"),
        Key("right", Text("right"), Action.MOVE, "right"),
        Key("home", Text("home"), Action.MOVE, "home"),
        Key("end", Text("end"), Action.MOVE, "end"),
        Key("shift", Text("shift"), Action.SHIFT),
        Key("caps", Text("caps lock"), Action.CAPS),
        Key("undo", Text("undo"), Action.UNDO),
        Key("speak", Text("speak"), Action.SPEAK),
        Key("help", Text("HELP!"), Action.HELP),
        Key("yes", Text("YES"), Action.SAY, Text("Yes")),
        Key("no", Text("NO"), Action.SAY, Text("No")),
        # Translators: a key that goes back to the letters.
        page_key("back", Text("back"), MAIN_PAGE),
        page_key("more", Text("more")),
        # Translators: a key that erases the whole message.
        page_key("clear", Text("clear")),
        page_key("letters", Text("letters")),
        page_key("numbers", "123 ?!"),
        page_key("phrases", Text("phrases")),
        page_key("urgent", Text("urgent")),
        page_key("pain", Text("pain")),
        page_key("yes-no", Text("yes / no")),
        page_key("earlier", Text("said earlier")),
        # Translators: a key that leads to changing a word that was written earlier in the text.
        page_key("edit", Text("correct")),
        # Translators: a key that leads to longer texts, such as letters, which are kept.
        page_key("notes", Text("notes")),
        page_key("own-phrases", Text("my phrases")),
        # Translators: a key, and what it says. It is a gentle request, to family and nurses alike.
        Key("come", Text("come when you can"), Action.CHIME, Text("Come when you can")),
        page_key("settings", Text("settings")),
        # Translators: a key by which the patient takes a rest.
        page_key("rest", Text("rest")),
        *(group_key(name, name.replace("-", "–"), LETTER_GROUPS[name]) for name in LETTER_GROUPS),
        *map(typing_key, _SYMBOL_NAMES),
    )
}


def keys_named(names: str) -> tuple[Key, ...]:
    """The keys for a string of names or single characters, separated by spaces."""
    return tuple(NAMED.get(name) or typing_key(name) for name in names.split())
