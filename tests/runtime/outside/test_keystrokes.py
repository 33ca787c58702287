"""The layouts, checked against libxkbcommon."""

import string
from itertools import chain

import pytest

from speller_runtime.errors import InputError
from speller_runtime.outside.keyboard_layouts import LAYOUTS, usual_layout
from speller_runtime.outside.keystrokes import (
    NAMED_KEYS,
    _characters,
    keystrokes_for_key,
    keystrokes_for_text,
)
from speller_runtime.text.languages import built_in_languages
from tests.rigs import linux_desktop

# Of the speller's own characters, those that each layout refuses.
REFUSED = {"es": "~", "fr": "`~", "it": "`{}~", "ru": "#$&'<>@[]^`{|}~"}
# And the letters that it types in another form.
REPLACED = {
    "de": {"ẞ": "ß"},
    "fr": {"Œ": "Oe", "œ": "oe", **{each: each.lower() for each in "ÉÈÀÇÙ"}},
    "it": {each: each.lower() for each in "ÀÈÌÒÙÉ"},
}


@pytest.fixture(autouse=True)
def xkb():
    if not linux_desktop.is_installed():
        pytest.skip("libxkbcommon is not installed; .ci/run lists the packages")


def reports_of(keystrokes):
    for usage, modifiers in keystrokes:
        yield bytes([modifiers, 0, usage, 0, 0, 0, 0, 0])
        yield bytes(8)


def comes_out(text, code, computer=None):
    keystrokes = chain.from_iterable(keystrokes_for_text(text, LAYOUTS[code]))
    return linux_desktop.typed(reports_of(keystrokes), computer or code)


def pressed(code, key, *modifiers):
    keystrokes = keystrokes_for_key(key, modifiers, LAYOUTS[code])
    return linux_desktop.key_names(reports_of(keystrokes), code)


@pytest.mark.parametrize("code", LAYOUTS)
def test_every_character_of_a_layout_comes_out_as_itself(code):
    characters = "".join(_characters(LAYOUTS[code]))
    assert {each: got for each in characters if (got := comes_out(each, code)) != each} == {}
    assert len(characters) > 90 and comes_out(characters, code) == characters


@pytest.mark.parametrize("code", LAYOUTS)
def test_the_spellers_characters_are_typed_or_knowingly_refused(code):
    spoken = {"gb": "en", "br": "pt"}.get(code)
    [language] = [
        each
        for each in built_in_languages()
        if each.code == spoken or usual_layout(each.code) == code
    ]
    letters = language.letters + language.further
    refused = ""
    replaced = {}
    for character in sorted({*letters, *letters.lower(), *string.digits, *string.punctuation}):
        try:
            if (typed := comes_out(character, code)) != character:
                replaced[character] = typed
        except InputError as error:
            assert str(error).endswith(f"has no {character}")
            refused += character
    assert (refused, replaced) == (REFUSED.get(code, ""), REPLACED.get(code, {}))


@pytest.mark.parametrize("code", LAYOUTS)
def test_the_test_line_is_right_only_on_its_own_layout(code):
    line = LAYOUTS[code].test_line
    assert [other for other in LAYOUTS if comes_out(line, code, other) == line] == [code]


def test_typographic_characters_become_plain_only_where_the_layout_lacks_them():
    text = "«It’s\N{NO-BREAK SPACE}so…” — e\N{COMBINING ACUTE ACCENT}\r\n"
    assert comes_out(text, "de") == '"It\'s so..." - é\n'
    assert comes_out(text, "pt") == "«It's so...\" - é\n"


@pytest.mark.parametrize(("text", "named"), [("café", "é"), ("a\bb", r"'\x08'"), ("İ", "İ")])
def test_a_character_that_is_lacking_is_named(text, named):
    with pytest.raises(InputError) as caught:
        keystrokes_for_text(text, LAYOUTS["us"])
    assert str(caught.value).endswith(f"has no {named}")


def test_the_named_keys_are_those_keys():
    names = {
        "enter": "Return",
        "backspace": "BackSpace",
        "print-screen": "Print",
        "page-up": "Prior",
        "page-down": "Next",
        "gui": "Super_L",
    }
    assert len(NAMED_KEYS) == 29
    for key in NAMED_KEYS:
        assert pressed("de", key) == [names.get(key, key.capitalize())]


@pytest.mark.parametrize("code", sorted(LAYOUTS.keys() - {"ru"}))
def test_a_shortcut_follows_its_letter(code):
    for letter in string.ascii_uppercase:
        assert pressed(code, letter, "ctrl") == ["Control_L", letter.lower()]


def test_shortcuts_in_russian_are_where_a_us_keyboard_has_them():
    for latin in string.ascii_lowercase:
        on_us = keystrokes_for_key(latin, ["ctrl"], LAYOUTS["us"])
        assert keystrokes_for_key(latin, ["ctrl"], LAYOUTS["ru"]) == on_us
    assert pressed("ru", "С", "ctrl") == pressed("ru", "c", "ctrl") == ["Control_L", "Cyrillic_es"]


def test_modifiers():
    assert pressed("us", "f4", "alt", "gui") == ["Alt_L", "Super_L", "F4"]
    assert pressed("us", "t", "shift", "ctrl") == ["Control_L", "Shift_L", "T"]
    assert pressed("fr", "1", "ctrl") == ["Control_L", "ampersand"]
    assert pressed("es", "á", "shift") == ["dead_acute", "Shift_L", "A"]
    with pytest.raises(InputError, match="has no á"):
        pressed("es", "á", "ctrl")
