"""The languages other than English: a mixture of word counts, and n-grams from sentences."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from speller_models.language.letter_case import USUAL_CASE
from speller_models.language.vocabulary import Vocabulary, compile_counts
from speller_models.language.written_case import WrittenCase, WrittenForm
from word_counts.corrections import Corrections
from word_counts.dictionary import Shares, Usage, written_forms
from word_counts.sentences import count_lines, read_lines, with_ngrams
from word_counts.sources import spellchecker_counts, wordfreq_shares

_N_FREQUENCIES = 70_000  # of wordfreq's. Those too rare to be offered still get their capitals.
_UNCOUNTED = 50  # pyspellchecker's count for a word of its dictionary that the subtitles lack
# The mixture's weights, which were chosen by cross-validation on the sentences.
_WORDFREQ_WEIGHT = 0.2
_SUBTITLES_WEIGHT = 0.4
_SENTENCES_WEIGHT = 0.35
# An added word gains the share that Zipf's law gives its rank.
_ZIPF_CONSTANT = 0.02
_FIRST_ADDED_RANK = 50
_LEAST_SHORT_WORD_SHARE = 1e-5


def compile_language(folder: Path) -> Vocabulary | None:
    """The vocabulary for a folder of `locales`, or None if no source has that language."""
    corrections = Corrections.read(folder)
    sentences = count_lines(read_lines(folder / "sentences.txt"))
    counts = spellchecker_counts(folder.name)
    frequencies = wordfreq_shares(folder.name, _N_FREQUENCIES)
    if not (counts or frequencies):
        return None
    subtitles = _normalised({word: n if n > _UNCOUNTED else 0 for word, n in counts.items()})
    own_words = frozenset([*sentences.words, *corrections.added])
    usage = Usage(frequencies, subtitles, own_words, sentences.spellings + corrections.spellings)
    forms = written_forms(folder.name, usage)
    spoken = _respelled(subtitles, forms)
    shares = _mixture(
        (_WORDFREQ_WEIGHT, _respelled(_unfolded(frequencies, forms, counts), forms)),
        (_SUBTITLES_WEIGHT, spoken),
        (_SENTENCES_WEIGHT, sentences.words),
    )
    for rank, word in enumerate(corrections.added, _FIRST_ADDED_RANK):
        shares[word] += _ZIPF_CONSTANT / rank
    coarse = corrections.coarse
    offered = {
        word: share
        for word, share in shares.items()
        if (word in own_words or _stands_alone(word, spoken)) and not coarse.fullmatch(word)
    }
    vocabulary = with_ngrams(compile_counts(offered, {}), sentences.ngrams)
    return replace(vocabulary, written=WrittenCase.of(forms.values(), USUAL_CASE))


def _unfolded(frequencies: Shares, forms: Mapping[str, WrittenForm], counts: Shares) -> Shares:
    """wordfreq's frequencies by real word, where it has folded Maße and Masse into one.

    pyspellchecker's `counts` share them out. It lacks the Swiss and the former spellings.
    """
    alike = defaultdict(list)
    for word in forms:
        alike[word.casefold()].append(word)
    shares = {}
    for folded in alike.keys() & frequencies.keys():
        words = alike[folded]
        weights = {word: counts[word] for word in words if word in counts} or {max(words): 1}
        for word, weight in _normalised(weights).items():
            shares[word] = weight * frequencies[folded]
    return shares


def _respelled(shares: Shares, forms: Mapping[str, WrittenForm]) -> Shares:
    """The shares of the real words, by their proper spellings in lower case."""
    respelled: Counter[str] = Counter()
    for word in sorted(shares.keys() & forms.keys()):
        respelled[forms[word].text.lower()] += shares[word]
    return respelled


def _stands_alone(word: str, spoken: Shares) -> bool:
    """Whether it is a whole word. The sources also count the l of l'eau, and abbreviations."""
    return len(word) > 2 or (len(word) == 2 and spoken.get(word, 0) > _LEAST_SHORT_WORD_SHARE)


def _mixture(*sources: tuple[float, Shares]) -> Counter[str]:
    mixed: Counter[str] = Counter()
    for weight, counts in sources:
        for word, share in _normalised(counts).items():
            mixed[word] += weight * share
    return mixed


def _normalised(counts: Shares) -> dict[str, float]:
    total = sum(counts.values())
    return {word: count / total for word, count in counts.items()}
