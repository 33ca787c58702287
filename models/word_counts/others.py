"""The languages other than English: a mixture of word counts, and n-grams from sentences."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from speller_models.language.letter_case import USUAL_CASE
from speller_models.language.vocabulary import Vocabulary, compile_counts
from speller_models.language.written_case import WrittenCase, WrittenForm
from word_counts.corrections import Corrections
from word_counts.dictionary import Shares, written_forms
from word_counts.sentences import SentenceCounts, count_lines, read_lines, with_ngrams
from word_counts.sources import spellchecker_counts, wordfreq_shares

_N_FREQUENCIES = 100_000  # of wordfreq's. Those too rare to be offered still get their capitals.
_UNCOUNTED = 50  # pyspellchecker's count for a word of its dictionary that the subtitles lack
# The mixture's weights. The first three were chosen as the n-grams' were.
_WORDFREQ_WEIGHT = 0.35
_SUBTITLES_WEIGHT = 0.25
_SENTENCES_WEIGHT = 0.35
_ADDED_WEIGHT = 0.05
_FIRST_ADDED_RANK = 50  # by Zipf's law, from this rank on


def compile_language(folder: Path) -> Vocabulary | None:
    """The vocabulary for a folder of `locales`, or None if no source has that language."""
    corrections = Corrections.read(folder)
    sentences = count_lines(read_lines(folder / "sentences.txt"))
    counts = spellchecker_counts(folder.name)
    subtitles = _normalised({word: n for word, n in counts.items() if n > _UNCOUNTED})
    frequencies = wordfreq_shares(folder.name, _N_FREQUENCIES)
    if not (subtitles or frequencies):
        return None
    spellings = sentences.spellings + corrections.spellings
    forms = written_forms(folder.name, frequencies, subtitles, spellings)
    known = {word: WrittenForm(word) for word in counts if word.casefold() in frequencies}
    forms = forms if folder.name == "ru" else known | forms
    shares = _mixture(
        (_WORDFREQ_WEIGHT, _respelled(_unfolded(frequencies, forms, counts), forms)),
        (_SUBTITLES_WEIGHT, _respelled(subtitles, forms)),
        (_SENTENCES_WEIGHT, sentences.words),
        (_ADDED_WEIGHT, {w: 1 / n for n, w in enumerate(corrections.added, _FIRST_ADDED_RANK)}),
    )
    coarse = corrections.coarse
    offered = {w: shares[w] for w in shares if _is_word(w, sentences) and not coarse.fullmatch(w)}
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


def _is_word(word: str, sentences: SentenceCounts) -> bool:
    """Whether a word can stand alone. The sources also count the l of l'eau, and initials."""
    return len(word) > 2 or word in sentences.words or not sentences.words


def _mixture(*sources: tuple[float, Shares]) -> Shares:
    mixed: Counter[str] = Counter()
    for weight, counts in sources:
        for word, share in _normalised(counts).items():
            mixed[word] += weight * share
    return mixed


def _normalised(counts: Shares) -> dict[str, float]:
    total = sum(counts.values())
    return {word: count / total for word, count in counts.items()}
