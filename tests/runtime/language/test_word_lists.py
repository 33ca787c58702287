"""Word lists, texts and spelling dictionaries as people save them."""

from itertools import product
from pathlib import Path

import pytest

from speller_models.language.language_file import load_vocabulary
from speller_models.language.vocabulary import MOST_WORDS
from speller_runtime.language.ordinary_case import OrdinaryCase
from speller_runtime.text.languages import ENGLISH, language_called

RELEASED = Path(__file__).parents[2] / "released"


@pytest.fixture
def compiled(speller, tmp_path):
    """Runs `speller language` on a file with this text, and gives the vocabulary that it saved."""

    def compile_file(text, name="words.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        speller.json("language", tmp_path / name, "-o", tmp_path / "own.words")
        return load_vocabulary(tmp_path / "own.words")

    return compile_file


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("sv.dic", "3\nhjälp/ADHY\nsäng/ADGY\nvatten"),
        ("sv.dic", "3\r\nhjälp/12,340\r\nsäng/7\r\nvatten\r\n"),
        ("sv.dic", "3\nhjälp/A po:noun\nsäng/B\tst:säng\nvatten po:noun\n\tA comment"),
        ("sv.txt", "hjälp/A\nsäng/B\nvatten"),
    ],
)
def test_a_hunspell_dictionary_gives_its_stems_and_not_its_flags(compiled, speller, name, text):
    vocabulary = compiled(text, name)
    assert vocabulary.words == ["hjälp", "säng", "vatten"]
    assert len(set(vocabulary.shares)) == 1
    assert "only the stems" in speller.notices


def test_the_affix_file_gives_the_encoding_and_the_entries_that_are_no_words(compiled, tmp_path):
    (tmp_path / "pl.aff").write_text("SET ISO8859-2\nFLAG long\nFORBIDDENWORD Zz\n")
    vocabulary = compiled("3\nśpię/AaBb\nżle/AaZz\nźle/aZzB", "pl.dic", "iso8859-2")
    assert vocabulary.words == ["śpię", "źle"]


def test_a_text_with_slashes_is_no_dictionary(compiled, speller):
    assert "or" in compiled("Tea and/or coffee, please.\nYes/no\nI would like a cup of tea.").words
    assert not speller.notices


def test_a_list_that_is_too_long_is_told_what_it_lost(compiled, speller):
    words = [*map("".join, product("bdklmnprstaeiou", repeat=4)), "pielęgniarka"]
    assert len(compiled("\n".join(sorted(words))).words) == MOST_WORDS
    assert f"words ({len(words) - MOST_WORDS})" in speller.notices
    assert "the shortest were kept" in speller.notices


def test_long_words_and_odd_lines_are_named_when_they_are_left_out(compiled, speller):
    lines = ["My words", "tea", "water", "pillow", "ice cream", "help", "o" * 31]
    assert compiled("\n".join(lines)).words == ["help", "pillow", "tea", "water"]
    assert "(1), such as 'ice cream'" in speller.notices
    assert "over 30 letters (1), such as 'ooo" in speller.notices


def test_a_spreadsheets_counts_are_read_without_its_total_or_half_of_a_word(compiled, speller):
    rows = "mot;n", "eau;9\u202f000", "lit;700", "mal;300", "oui;", "peut-être;5", "Total;10\xa0000"
    vocabulary = compiled("\n".join(rows))
    assert vocabulary.words == ["eau", "lit", "mal"]
    assert vocabulary.shares == pytest.approx([0.9, 0.07, 0.03])
    assert "(2), such as 'oui;', 'peut-être;5'" in speller.notices


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("IŞIK İYİ. Işık ılık, iyi.", ["iyi", "ılık", "ışık"]),
        ("STRAẞE Straße", ["straße"]),
        ("ΠΌΝΟΣ πόνος", ["πόνοσ"]),
    ],
)
def test_case_is_changed_as_the_alphabet_does_it(compiled, text, words):
    vocabulary = compiled(text)
    assert vocabulary.words == words
    first_word = text.split()[0]
    assert vocabulary.case.upper(vocabulary.case.lower(first_word)) == first_word


@pytest.mark.parametrize("text", ["Işık ılık. İyi değil", "Ο πόνος σας"])
def test_turkish_and_greek_are_shown_as_they_are_written(compiled, text):
    vocabulary = compiled(text)
    assert OrdinaryCase(ENGLISH, vocabulary).of(vocabulary.case.upper(text)) == text


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Woda dla Zosi. Daj wodę Zosi. Woda jest zimna, a woda ciepła.", "To Zosi woda"),
        ("woda\nZosi\nto", "To Zosi woda"),
        ("woda;50\nWoda;9\nZosi;3\nzosi;1", "To Zosi woda"),
        ("Woda\nZosi\nTo", "To zosi woda"),  # a spreadsheet's capitals tell nothing
    ],
)
def test_a_familys_file_gives_its_names_their_capitals(compiled, text, shown):
    assert OrdinaryCase(ENGLISH, compiled(text)).of("TO ZOSI WODA") == shown


def test_a_familys_words_in_a_built_in_language_keep_its_nouns_and_names(compiled):
    case = OrdinaryCase(language_called("de"), compiled("du und ich und Zsofika"))
    assert case.of("EIN KISSEN FÜR ZSOFIKA") == "Ein Kissen für Zsofika"


@pytest.mark.parametrize(
    ("name", "shown"), [("3/neural.words", "Ask zsofika"), ("9/capitals.words", "Ask Zsofika")]
)
def test_released_language_files_open_with_or_without_capitals(name, shown):
    assert OrdinaryCase(ENGLISH, load_vocabulary(RELEASED / name)).of("ASK ZSOFIKA") == shown
