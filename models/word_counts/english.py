"""English, from two sources that are close to speech.

The spellings and their counts are pyspellchecker's (MIT; counted in OpenSubtitles). The pairs and
triples are from the US English model of CMU PocketSphinx (BSD).
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from speller_models.arrays import Floats, Integers
from speller_models.language.letter_case import USUAL_CASE
from speller_models.language.successors import NgramSuccessors
from speller_models.language.vocabulary import Vocabulary, compile_counts
from speller_models.language.written_case import WrittenCase
from word_counts.corrections import Corrections
from word_counts.dictionary import Usage, written_forms
from word_counts.sources import file_of, spellchecker_counts, wordfreq_shares
from word_counts.sphinx_trie import Ngrams, read_trie

# Never offered, so that a wrong selection cannot say one. Once typed they are learnt like any word.
_OFFENSIVE = re.compile(
    r"fuck|shit|bitch|cunt|whore|slut|nigg|^fag|asshole|bastard|^retard|^wank|^porn|^dildo|^blowjob"
    r"|^(ass|arse|dick|cock|prick|puss(y|ie)|tit|titt(y|ie)|boob|twat|cum|horny|piss(ed)?"
    r"|rap(e|ed|ing|ist)|chink|coon|dyke|negro|negroe|homo|gook|kike|spic|wop|tranny|jap"
    r"|goddamn(ed)?|dumbass|jackass)('?s)?$|^asses$"
)
_HESITATIONS = {"ah", "eh", "er", "hm", "hmm", "huh", "mm", "uh", "um"}  # nobody types these
_N_WORDS = 25_000
_N_WITH_CAPITALS = 100_000  # the commonest words, of which the names get their capitals
# These take 7 MB. Twice as many save only 1% more selections.
_N_PAIRS = 300_000
_N_TRIPLES = 1_100_000
_SENTENCE_START = "<s>"
_SENTENCES_A_WORD = 0.2


def sphinx_model() -> Path:
    return file_of("pocketsphinx", "pocketsphinx/model/en-us/en-us.lm.bin")


def compile_english(folder: Path) -> Vocabulary:
    """The English vocabulary, with Sphinx's most useful bigrams and trigrams.

    `folder` holds its `words.toml`.
    """
    spellings, singles, pairs, triples = read_trie(sphinx_model())
    counts = _counts(dict(zip(spellings, singles.chances, strict=True)))
    vocabulary = compile_counts(counts, {}, _N_WORDS)
    start = len(vocabulary.words)
    ours = {word: place for place, word in enumerate([*vocabulary.words, _SENTENCE_START])}
    places = np.array([ours.get(word, -1) for word in spellings])

    def pruned(grams: Ngrams, extra: Floats, how_often: Floats, n_kept: int) -> NgramSuccessors:
        """The `n_kept` n-grams with the most probability mass: `how_often` × `extra`."""
        words = places[grams.words]
        usable = (words >= 0).all(axis=1) & (words[:, -1] < start) & (extra > 0)
        best = np.argsort(np.where(usable, -how_often * extra, 0), kind="stable")[:n_kept]
        contexts = (
            words[best, 0] if grams is pairs else words[best, 0] * (start + 1) + words[best, 1]
        )
        return NgramSuccessors.of(contexts, words[best, -1], extra[best])

    # Sphinx's model backs off, and ours interpolates. So an n-gram's share is its probability minus
    # the one that backing off would give.
    first, second = pairs.words.T
    pair_extra = pairs.chances - singles.backoffs[first] * singles.chances[second]
    head, tail = (_rows_of(pairs, triples.words[:, part]) for part in (slice(2), slice(1, 3)))
    triple_extra = triples.chances - pairs.backoffs[head] * pairs.chances[tail]
    how_often = np.append(vocabulary.shares, _SENTENCES_A_WORD)[places]
    return replace(
        vocabulary,
        pairs=pruned(pairs, pair_extra, how_often[first], _N_PAIRS),
        triples=pruned(triples, triple_extra, (how_often[first] * pairs.chances)[head], _N_TRIPLES),
        written=_capitals(Corrections.read(folder)),
    )


def _capitals(corrections: Corrections) -> WrittenCase:
    frequencies = wordfreq_shares("en", _N_WITH_CAPITALS)
    forms = written_forms("en", Usage(frequencies, {}, frozenset(), corrections.spellings))
    return WrittenCase.of(forms.values(), USUAL_CASE)


def _counts(heard: dict[str, float]) -> dict[str, float]:
    """Each word's frequency in the subtitles plus its probability in Sphinx's model."""
    counts = spellchecker_counts("en")
    total = sum(counts.values())
    return {
        word: count / total + heard.get(word, 0.0)
        for word, count in counts.items()
        if not _OFFENSIVE.search(word) and word not in _HESITATIONS
    }


def _rows_of(pairs: Ngrams, wanted: Integers) -> Integers:
    """The rows of `pairs` that hold `wanted`.

    The trie sorts pairs by last word, and then by first.
    """
    digits = np.array([1, 1 << 20])
    return (pairs.words @ digits).searchsorted(wanted @ digits).clip(max=len(pairs.words) - 1)
