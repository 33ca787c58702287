"""The typeface has every language's letters, and another font lends only what it lacks."""

import numpy as np
import polib
import pygame
import pytest

from speller_runtime.screens.typefaces import CAPITAL_HEIGHT, is_in_typeface, runs
from speller_runtime.text.languages import built_in_languages


def ink_of(character):
    ((face, _),) = runs(character, 100)
    image = face.render(character, True, "white")
    return pygame.surfarray.array_alpha(image.subsurface(image.get_bounding_rect())) > 127


@pytest.mark.parametrize("language", built_in_languages(), ids=lambda each: each.code)
def test_it_has_each_letter_of_a_language_and_of_its_translations(language):
    letters = language.letters + language.further
    catalogue = language.folder / "messages.po"
    entries = polib.pofile(str(catalogue)) if catalogue.is_file() else []
    characters = {*letters, *letters.lower(), *"".join(entry.msgstr for entry in entries)}
    assert [each for each in characters - {"\n"} if not is_in_typeface(each)] == []


def test_capital_i_small_l_and_one_differ_in_shape():
    def widths(character):
        """Of its top and of its foot, in widths of its stem."""
        rows = ink_of(character).sum(axis=0)
        stem = rows[len(rows) // 2]
        return rows[:20].max() > 1.15 * stem, rows[-20:].max() > 1.15 * stem

    assert len({widths(character) for character in "Il1"}) == 3


def test_capitals_have_the_height_that_the_stimuli_count_on():
    assert np.shape(ink_of("H"))[1] == pytest.approx(100 * CAPITAL_HEIGHT, abs=1.5)


def test_a_character_that_it_lacks_changes_the_font_of_no_other():
    def in_the_typeface(text):
        return "".join(part for face, part in runs(text, 20) if "Source Sans" in face.name)

    assert in_the_typeface("GRÜẞE ЁЖ") == "GRÜẞE ЁЖ"
    assert in_the_typeface("Grüße ☂ Ёж") == "Grüße  Ёж"
