"""The built-in English, against the model that it is made from."""

import numpy as np
import pytest
from pocketsphinx import NGramModel

from speller_models.language.language_file import ENGLISH, load_vocabulary
from word_counts.english import sphinx_model
from word_counts.sphinx_trie import read_trie


@pytest.fixture(scope="module")
def sphinx():
    model = NGramModel.readfile(str(sphinx_model()))
    return lambda words: 1.0001 ** model.prob(words[::-1])


def test_the_trie_is_read_as_its_own_library_reads_it(sphinx):
    spellings, _, *orders = read_trie(sphinx_model())
    for grams in orders:
        for row in np.linspace(0, len(grams.words) - 1, 200, dtype=int):
            words = [spellings[word] for word in grams.words[row]]
            assert grams.chances[row] == pytest.approx(sphinx(words), rel=0.001)


@pytest.mark.parametrize(
    "text", ["i", "how are", "i want to", "a cup of", "so thank you very much"]
)
def test_a_common_words_chance_is_the_trigram_models(sphinx, text):
    english, words = load_vocabulary(ENGLISH), text.split()
    chances = english.chances_after(words[:-1])
    assert chances.sum() == pytest.approx(1, abs=0.01)
    expected = sphinx(["<s>", *words][-3:])
    assert chances[english.place_of(words[-1])] == pytest.approx(expected, rel=0.2)


def test_coarse_words_are_left_out_and_their_innocent_neighbours_are_not():
    words = set(load_vocabulary(ENGLISH).words)
    assert not words & {"ass", "asses", "dick", "cocks", "raped", "pussy", "coon", "fucking"}
    assert words >= {"assess", "assist", "cocktail", "title", "spices", "japan", "grape", "rapid"}
