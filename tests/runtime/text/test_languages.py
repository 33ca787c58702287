"""Each language is whole, and one choice brings all of it."""

import re
import shutil
import subprocess
from pathlib import Path
from string import Formatter

import polib
import pytest

from speller_models.wording import Text, joined, translated
from speller_runtime.language.phrases import (
    DEFAULT_PHRASES,
    built_in_file,
    read_phrases,
    urgent_phrases,
)
from speller_runtime.language.word_lists import open_language
from speller_runtime.settings.sections import Settings
from speller_runtime.spelling.care_keys import IN_PAIN
from speller_runtime.text.languages import LOCALES, built_in_languages, language_called
from tests.rigs.sentences import characters_a_selection, everyday, pages_in

OTHERS = pytest.mark.parametrize("language", built_in_languages()[1:], ids=lambda each: each.code)
TEMPLATE = {entry.msgid for entry in polib.pofile(str(LOCALES / "messages.pot"))}


def values_in(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_the_template_has_every_text_of_the_code(needs, tmp_path):
    """`make messages` brings it up to date."""
    needs("xgettext", "make")
    shutil.copytree(LOCALES / "de", tmp_path / "de")
    command = ["make", "--silent", "messages", f"LOCALES={tmp_path}"]
    subprocess.run(command, cwd=Path(__file__).parents[3], check=True)
    assert {entry.msgid for entry in polib.pofile(str(tmp_path / "messages.pot"))} == TEMPLATE


@OTHERS
def test_every_text_is_translated_with_its_values(language):
    catalogue = polib.pofile(str(language.folder / "messages.po"))
    assert {entry.msgid for entry in catalogue.translated_entries()} == TEMPLATE
    assert "Model-written" in catalogue.header
    unlike = [e.msgid for e in catalogue if values_in(e.msgid) != values_in(e.msgstr)]
    assert unlike == ["{day} {name}"]


@OTHERS
@pytest.mark.parametrize(
    ("label", "sentence"),
    [
        ("wake", "Resting. Attend to “wake” to go on."),
        ("Messages", "A long message was spoken. To read it, choose Messages in the menu."),
    ],
)
def test_a_sentence_names_a_key_as_the_key_does(language, label, sentence):
    assert {label, sentence} <= TEMPLATE
    assert language.of(Text(label)) in language.of(Text(sentence))


@OTHERS
def test_the_heading_that_the_screen_advises_makes_phrases_urgent(language, tmp_path):
    (advice,) = (text for text in TEMPLATE if "[Urgent]" in text)
    (heading,) = re.findall(r"\[.+]", language.of(Text(advice)))
    (path := tmp_path / "phrases.txt").write_text(f"{heading}\nSOS", "utf-8")
    assert list(urgent_phrases(read_phrases(path, language))) == ["SOS"]


@OTHERS
def test_the_phrases_match_and_the_urgent_ones_call(language):
    phrases, english = read_phrases(built_in_file(language)), read_phrases(DEFAULT_PHRASES)
    assert phrases != english
    assert list(map(len, phrases.values())) == list(map(len, english.values()))
    assert len(urgent_phrases(phrases)) == len(urgent_phrases(english))
    assert language.of(IN_PAIN) in urgent_phrases(phrases)


@OTHERS
def test_its_letters_can_be_typed_in_every_layout_and_words_save_selections(language):
    for paradigm in ("matrix", "rsvp", "keypad-rowcol", "keyboard-18", "yes-no"):
        pages = pages_in(language, paradigm, None)
        assert all(map(pages.can_type, language.letters + language.further)), paradigm
    copied = map(Text, ("HI", "WATER", "SUNNY BEACH", "QUICK BROWN FOX"))
    assert set("".join(map(language.of, copied))) <= {*language.letters, " "}
    words = open_language(language.code)
    pages = pages_in(language, "matrix", words)
    assert characters_a_selection(words, everyday(language)[::4], pages) > 1.4


def test_one_flag_chooses_everything_and_a_file_of_words_only_the_words():
    french = Settings().changed("sound", "voice", "en-us").overridden(None, None, "fr_CA")
    assert (french.language.code, french.sound.voice) == ("fr", "")
    assert french.overridden(None, None, "own.words").language.code == "fr"


def test_a_reminder_is_spoken_in_the_language_and_the_patients_words_are_left_alone(switch_on):
    ward = switch_on('[spelling]\nlanguage = "ru"')
    ward.types("ДА НЕТ")
    ward.person.text = ""
    ward.selects("speak", "yes")
    ward.headset.plugged = False
    ward.until(lambda: len(ward.said) == 3)
    assert ward.said[:2] == ["Да нет", "Да"]
    assert not re.search("[a-z]", ward.said[2])
    assert (ward.state.options.simple, ward.overlay.language.of("Menu")) == ("ru", "Menu")


def test_a_translators_slip_gives_the_english_and_braces_in_a_value_stay_text():
    text = joined(Text("Delete {name}?", name="{Bo}"), "{0}")
    assert translated(text, lambda template: template.replace("{name}", "{nom}")) == text
    assert language_called("de").of(text) == "{Bo} löschen? {0}"


@pytest.mark.parametrize(
    ("code", "encoding", "phrase"),
    [("zh", "gbk", "我想喝水"), ("ko", "cp949", "물을 주세요"), ("ru", "cp1251", "Да")],
)
def test_the_language_settles_a_files_code_page(tmp_path, code, encoding, phrase):
    for saved_as in (encoding, "utf-8", "utf-16"):
        (path := tmp_path / "phrases.txt").write_bytes(phrase.encode(saved_as))
        assert list(read_phrases(path, language_called(code)).values()) == [[phrase]]
