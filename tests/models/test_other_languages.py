"""The built-in languages other than English, and how they are compiled."""

import re
from functools import cache

import pytest

from speller_models.language.language_file import built_in_words, load_vocabulary
from speller_models.language.vocabulary import compile_counts
from speller_runtime.text.languages import built_in_languages
from word_counts.corrections import Corrections
from word_counts.sentences import count_lines, read_lines, sentences_of, with_ngrams
from word_counts.sources import licences

OTHERS = pytest.mark.parametrize("language", built_in_languages()[1:], ids=lambda it: it.code)


@cache
def words_in(code):
    return load_vocabulary(built_in_words(code))


def test_a_line_stands_for_each_of_its_alternatives_and_counts_once():
    line = "I am (hot|too cold) (now|)."
    assert sentences_of(line) == [
        "I am hot now.",
        "I am hot .",
        "I am too cold now.",
        "I am too cold .",
    ]
    counts = count_lines([line, "I see."])
    assert (counts.words["i"], counts.ngrams["i", "am"], counts.ngrams["<s>", "i"]) == (2, 1, 2)
    with pytest.raises(ValueError, match="do not pair"):
        sentences_of("I am (hot|(too|) cold)")


def test_a_longer_context_makes_its_successor_likelier():
    counts = count_lines(["I am hot.", "You are cold.", "We are hot."])
    vocabulary = with_ngrams(compile_counts(counts.words, {}), counts.ngrams)
    contexts = ["tea"], ["tea", "are"], ["you", "are"]
    chances = [vocabulary.chances_after(each) for each in contexts]
    assert [each.sum() for each in chances] == pytest.approx([1, 1, 1], abs=0.001)
    alone, after_one, after_two = (each[vocabulary.place_of("cold")] for each in chances)
    assert alone < after_one < after_two


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("de", "es tut mir leid"),
        ("es", "por favor"),
        ("fr", "s'il te plaît"),
        ("it", "ho bisogno di"),
        ("nl", "hoe gaat het"),
        ("pt", "ir ao banheiro"),
        ("ru", "спокойной ночи"),
    ],
)
def test_the_words_before_decide_the_likeliest_word(code, text):
    *context, word = text.split()
    vocabulary = words_in(code)
    assert vocabulary.words[vocabulary.chances_after(context).argmax()] == word


@pytest.mark.parametrize(
    ("code", "offered", "unoffered"),
    [
        ("de", "kindern morphin peg absauggerät straße masse maße dick", "strasse daß porno"),
        ("es", "morfina respirador aspirar tuviéramos pollo", "jodas tambien"),
        ("fr", "morphine respirateur aspirer j'ai", "connasse qu l"),
        ("it", "morfina ventilatore aspirare peg o", "cazzi perche"),
        ("nl", "morfine beademing uitzuigen peg", "tyfus"),
        ("pt", "morfina ventilador aspirar", "punheta voce"),
        ("ru", "морфин ивл а ещё её ребёнок все всё небо", "еще ее ребенок мразь"),
    ],
)
def test_care_words_are_offered_and_misspelt_or_coarse_ones_are_not(code, offered, unoffered):
    words = set(words_in(code).words)
    assert set(offered.split()) - words == set()
    assert set(unoffered.split()) & words == set()


def test_a_russian_word_is_found_from_a_start_without_the_dots():
    russian = words_in("ru")
    assert russian.as_listed("ребен") == "ребён"
    assert russian.as_listed("неб") == "неб"


@OTHERS
def test_its_sentences_use_only_its_letters_and_no_coarse_word(language):
    words = count_lines(read_lines(language.folder / "sentences.txt")).words
    letters = (language.letters + language.further).lower()
    assert len(words) > 500
    assert [word for word in words if re.search(f"[^'{letters}]", word)] == []
    assert list(filter(Corrections.read(language.folder).coarse.fullmatch, words)) == []


def test_every_source_is_credited_with_its_terms():
    text = licences()
    for name in ("faker", "pocketsphinx", "pymorphy3", "pyspellchecker", "simplemma", "wordfreq"):
        assert f"From {name}" in text
    assert all(term in text for term in ("SUBTLEX is freely available", "Open Database License"))
