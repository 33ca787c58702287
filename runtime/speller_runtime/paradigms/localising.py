"""A paradigm with a language's letters, and its keys labelled in that language."""

import unicodedata
from dataclasses import replace
from string import ascii_uppercase

from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.paradigms.keys import LETTER_GROUPS, group_key, keys_named, typing_key
from speller_runtime.paradigms.layout import Key, Layout
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.text.languages import Language

_FILLER_KEYS = keys_named("- : ; / ( )")  # these fill up the last row, and serve as word slots
# The keyboard's keys that extra letters replace.
_SPARE_SIGNS = keys_named("# $ * < > [ ] { } \\ ~")


def localised(paradigm: Paradigm, language: Language) -> Paradigm:
    """The paradigm with the language's letters and labels.

    A layout from a file or a paper keeps its own letters.
    """
    layout = paradigm.layout
    if layout is LAYOUTS.get(layout.name) and language.letters != ascii_uppercase:
        adapters = {
            "matrix": _localised_matrix,
            "rsvp": _localised_rsvp,
            "keyboard": _localised_keyboard,
            "keypad": _localised_keypad,
        }
        if layout.name in adapters:
            layout = adapters[layout.name](layout, language)
    return replace(paradigm, layout=labelled(layout, language))


def labelled(layout: Layout, language: Language) -> Layout:
    """The layout with every key translated."""
    return layout.with_keys({key.name: key_in(key, language) for key in layout.keys})


def key_in(key: Key, language: Language) -> Key:
    """The key with its label and argument translated."""
    return replace(key, label=language.of(key.label), argument=language.of(key.argument))


def letter_groups(language: Language) -> list[Key]:
    """The keypad's three keys for groups of letters. An accented letter goes with its plain one."""
    letters = language.letters.replace("'", "")
    if letters.startswith(ascii_uppercase):
        groups = [
            "".join(each for each in f"{letters}'" if _without_accent(each) in group)
            for group in LETTER_GROUPS.values()
        ]
        return [
            replace(keys_named(n)[0], letters=g) for n, g in zip(LETTER_GROUPS, groups, strict=True)
        ]
    size = -(-len(letters) // 3)
    groups = [letters[start : start + size] for start in range(0, len(letters), size)]
    return [group_key(n, f"{g[0]}–{g[-1]}", g) for n, g in zip(LETTER_GROUPS, groups, strict=True)]


def _without_accent(letter: str) -> str:
    return unicodedata.normalize("NFD", letter.casefold())[0].upper()


def _with_letters(layout: Layout, language: Language) -> list[Key]:
    letters = list(map(typing_key, language.letters))
    return [*letters, *(key for key in layout.keys[len(ascii_uppercase) :] if key not in letters)]


def _localised_matrix(layout: Layout, language: Language) -> Layout:
    keys = _with_letters(layout, language)
    width = len(layout.rows[0])
    filling = _FILLER_KEYS[: -len(keys) % width]
    keys[-1:-1] = filling  # before the last key, so that help stays in its corner
    slots = tuple(
        key.name
        for key in keys[len(language.letters) :]
        if key.name in layout.word_slots or key in filling
    )
    return Layout(layout.name, _rows(keys, width), word_slots=slots)


def _localised_rsvp(layout: Layout, language: Language) -> Layout:
    rows = _rows(_with_letters(layout, language), len(layout.rows[0]))
    return Layout(layout.name, rows, word_slots=tuple(language.rare))


def _localised_keyboard(layout: Layout, language: Language) -> Layout:
    """Extra letters replace symbols, because the keyboard's codes depend on its number of keys."""
    places = [*ascii_uppercase, *(key.name for key in _SPARE_SIGNS)]
    letters = map(typing_key, language.letters.replace("'", ""))
    return layout.with_keys(dict(zip(places, letters, strict=False)))


def _localised_keypad(layout: Layout, language: Language) -> Layout:
    return layout.with_keys({key.name: key for key in letter_groups(language)})


def _rows(keys: list[Key], width: int) -> tuple[tuple[Key, ...], ...]:
    return tuple(tuple(keys[start : start + width]) for start in range(0, len(keys), width))
