"""The colours and the symbols that tell what a key or a button is about."""

import re
from pathlib import Path

import numpy as np
import pygame
import pytest

from speller_models.wording import Text, joined
from speller_runtime import caregiving
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.screens.meanings import (
    BUTTON_SYMBOLS,
    Group,
    colours_of,
    meaning_of,
    symbol_of_button,
)
from speller_runtime.screens.painter import Painter
from speller_runtime.screens.symbols import SHAPES, symbol_picture
from speller_runtime.screens.theme import Theme, theme_for
from speller_runtime.settings.sections import ScreenSettings
from speller_runtime.spelling.scene import Keyboard, Overlay
from speller_runtime.text.languages import ENGLISH
from tests.rigs import tour


def luminance(colour):
    return (np.array(colour) / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722]


def test_each_group_has_its_own_colour_and_a_flash_has_its_contrast_on_all():
    grounds = [colours_of(group, theme_for(ScreenSettings()))[0] for group in Group]
    lit = luminance(Theme.lit)
    assert len(set(grounds)) == len(Group)
    for ground in map(luminance, grounds):
        assert (lit - ground) / (lit + ground) > 0.93  # Michelson's
        assert (luminance(Theme.label) + 0.05) / (ground + 0.05) > 6  # WCAG's, which asks for 4.5


def test_every_key_that_acts_on_the_text_or_turns_the_page_has_a_symbol():
    screens = tour.patients_screens(ENGLISH, "matrix") | tour.writing_screens(ENGLISH, "matrix")
    meanings = {
        key.name: meaning_of(key, scene.layout.name)
        for scene, _ in screens.values()
        for key in scene.layout.keys
    }
    without = [name for name, meaning in meanings.items() if meaning == (Group.CONTROLS, "")]
    assert without == []
    assert {symbol for _, symbol in meanings.values()} <= {"", *SHAPES}


def test_every_button_with_a_symbol_is_still_worded_so():
    sources = "".join(path.read_text() for path in Path(caregiving.__file__).parent.rglob("*.py"))
    worded = {*re.findall(r'Text\("([^"]+)"\)', sources), *(key.label for key in NAMED.values())}
    assert BUTTON_SYMBOLS.keys() - worded == set()
    assert set(BUTTON_SYMBOLS.values()) <= SHAPES.keys()


def test_a_button_keeps_its_symbol_with_a_value_and_a_patients_name_gets_none():
    assert symbol_of_button(joined(Text("Volume"), "80%", between=":\n")) == "speak"
    assert symbol_of_button("Pause") == ""


@pytest.mark.parametrize("side", [20, 80])
def test_no_two_symbols_look_alike(side):
    pictures = [symbol_picture(name, side, Theme.text) for name in SHAPES]
    inks = [pygame.surfarray.array_alpha(picture) > 127 for picture in pictures]
    assert all(0.03 < ink.mean() < 0.6 for ink in inks)
    assert len({ink.tobytes() for ink in inks}) == len(SHAPES)


@pytest.mark.parametrize("stimulus", ["flash", "flip", "turn", "motion"])
def test_a_suggested_word_never_looks_like_the_key_of_that_name(stimulus):
    def picture_of(key):
        surface = pygame.Surface((800, 480))
        Painter(surface).paint(Keyboard(Layout("main", ((key,),)), stimulus), Overlay())
        return pygame.image.tobytes(surface, "RGB")

    assert picture_of(NAMED["more"]) != picture_of(Key("word1", "more", Action.WORD, "MORE"))
