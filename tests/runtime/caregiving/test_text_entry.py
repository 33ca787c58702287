"""Typing a text by touch, on a real keyboard, and with a single switch."""

from types import SimpleNamespace

import pytest

from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.text_entry import type_text
from speller_runtime.spelling.scene import Line
from speller_runtime.spelling.senses import Control, Senses
from speller_runtime.text.languages import ENGLISH, built_in_languages, language_called

_UNFINISHED = object()


class Caregiver:
    """They stand at the text entry of a device that a patient relies on."""

    def __init__(self, text="", language=ENGLISH, longest=200, is_name=False):
        self.senses = Senses()
        state = SimpleNamespace(senses=self.senses, language=language, line=Line(), in_use=True)
        self._flow = type_text(state, Dialogs(state), "Title", text, longest, is_name)
        self.scene = next(self._flow)
        self.result = _UNFINISHED

    def press(self, *presses, after=1.0):
        """All within one frame."""
        self.senses.now += after
        self.senses.presses = presses
        try:
            self.scene = next(self._flow)
        except StopIteration as end:
            self.result = end.value

    def touch(self, *labels):
        for label in labels:
            self.press(self.scene.buttons.index(label))

    def scan_to(self, label, switch):
        while self.scene.buttons[self.scene.highlighted] != label:
            self.press(after=0.8)
        self.press(switch, after=0.1)


def test_a_sentence_begins_with_a_capital_and_shift_changes_one_letter():
    caregiver = Caregiver()
    caregiver.touch(*"Hi.", "space", *"Am", "space", "shift", *"Bo", "x", "delete")
    caregiver.touch("123 ?!", *"2?", "abc", "Done")
    assert caregiver.result == "Hi. Am Bo2?"


def test_each_part_of_a_name_begins_with_a_capital():
    caregiver = Caregiver(language=language_called("de"), is_name=True)
    caregiver.touch(*"Jö", "123 ?!", "-", "ABC", *"Üß", "Done")
    assert caregiver.result == "Jö-Üß"


@pytest.mark.parametrize("language", built_in_languages(), ids=lambda each: each.code)
def test_every_letter_has_a_key_and_no_key_moves_between_the_pages(language):
    caregiver = Caregiver(language=language)
    letters = caregiver.scene.buttons
    caregiver.touch("123 ?!")
    assert set(language.letters + language.further) <= set(letters)
    assert set("0123456789.,?!'-") <= set(caregiver.scene.buttons)
    assert len(caregiver.scene.buttons) == len(letters)


def test_a_fast_typist_loses_nothing_and_enter_ends_the_text():
    caregiver = Caregiver("de")
    caregiver.touch("space")  # which leaves the highlight there
    caregiver.press(*"Zoe\u0308  1x", Control.ERASE, Control.ENTER, "y")
    assert caregiver.result == "de Zoë 1"


def test_the_arrows_reach_the_keys_on_the_screen():
    caregiver = Caregiver()
    caregiver.press(Control.NEXT, Control.DOWN, Control.NEXT, Control.ENTER)
    assert caregiver.scene.detail.text == "L"


@pytest.mark.parametrize("leave", [lambda it: it.press(Control.BACK), lambda it: it.touch("Back")])
def test_back_gives_no_text(leave):
    leave(caregiver := Caregiver("Anna"))
    assert caregiver.result is None


def test_a_text_stops_at_its_length_and_takes_no_control_character():
    caregiver = Caregiver(longest=3)
    caregiver.press(*"a\n\0bcd", Control.ENTER)
    assert caregiver.result == "abc"


def test_a_switch_that_sends_a_space_reaches_the_last_of_the_most_keys():
    caregiver = Caregiver(language=language_called("fr"))
    caregiver.press(Control.SWITCH)
    caregiver.scan_to("A", " ")
    caregiver.scan_to("Done", " ")  # a minute away, and yet nobody is taken to have left
    assert caregiver.result == "A"
