"""A paradigm with a language's letters, and its keys labelled in that language."""

import unicodedata
from dataclasses import replace
from string import ascii_uppercase

from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.keys import LETTER_GROUPS, group_key, keys_named, typing_key
from speller_runtime.paradigms.layout import Key, Layout
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.text.languages import Language

_MORE_WORDS = keys_named("- : ; / ( )")  # fill a row up, and give way to words
_SPARE_SIGNS = keys_named("# $ * < > [ ] { } \\ ~")  # of the keyboard


def localised(paradigm: Paradigm, language: Language) -> Paradigm:
    """A layout from a file or a paper keeps its own letters."""
    layout = paradigm.layout
    if layout is LAYOUTS.get(layout.name) and language.letters != ascii_uppercase:
        letters = {"matrix": _as_grid, "rsvp": _as_stream, "keyboard": _over_signs}
        letters["keypad"] = _in_groups
        layout = letters[layout.name](layout, language) if layout.name in letters else layout
    return replace(paradigm, layout=labelled(layout, language))


def labelled(layout: Layout, language: Language) -> Layout:
    return layout.with_keys({key.name: key_in(key, language) for key in layout.keys})


def key_in(key: Key, language: Language) -> Key:
    return replace(key, label=language.of(key.label), argument=language.of(key.argument))


def letter_groups(language: Language) -> list[Key]:
    """The keypad's three. An accented letter goes with its plain one."""
    letters = language.letters.replace("'", "")
    if letters.startswith(ascii_uppercase):
        groups = [
            "".join(each for each in f"{letters}'" if _plain(each) in group)
            for group in LETTER_GROUPS.values()
        ]
        return [
            replace(keys_named(n)[0], letters=g) for n, g in zip(LETTER_GROUPS, groups, strict=True)
        ]
    size = -(-len(letters) // 3)
    groups = [letters[start : start + size] for start in range(0, len(letters), size)]
    return [group_key(n, f"{g[0]}–{g[-1]}", g) for n, g in zip(LETTER_GROUPS, groups, strict=True)]


def _plain(letter: str) -> str:
    return unicodedata.normalize("NFD", letter.casefold())[0].upper()


def _with_letters(layout: Layout, language: Language) -> list[Key]:
    letters = list(map(typing_key, language.letters))
    return [*letters, *(key for key in layout.keys[len(ascii_uppercase) :] if key not in letters)]


def _as_grid(layout: Layout, language: Language) -> Layout:
    keys, width = _with_letters(layout, language), len(layout.rows[0])
    keys[-1:-1] = filling = _MORE_WORDS[: -len(keys) % width]  # help stays in its corner
    slots = tuple(
        key.name
        for key in keys[len(language.letters) :]
        if key.name in layout.word_slots or key in filling
    )
    return Layout(layout.name, _rows(keys, width), word_slots=slots)


def _as_stream(layout: Layout, language: Language) -> Layout:
    rows = _rows(_with_letters(layout, language), len(layout.rows[0]))
    return Layout(layout.name, rows, word_slots=tuple(language.rare))


def _over_signs(layout: Layout, language: Language) -> Layout:
    """The keyboard's codes are made for its number of keys."""
    places = [*ascii_uppercase, *(key.name for key in _SPARE_SIGNS)]
    letters = map(typing_key, language.letters.replace("'", ""))
    return layout.with_keys(dict(zip(places, letters, strict=False)))


def _in_groups(layout: Layout, language: Language) -> Layout:
    return layout.with_keys({key.name: key for key in letter_groups(language)})


def _rows(keys: list[Key], width: int) -> tuple[tuple[Key, ...], ...]:
    return tuple(tuple(keys[start : start + width]) for start in range(0, len(keys), width))
