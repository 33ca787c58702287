"""Which German words are nouns, among those that are also a verb or an adjective."""

from collections.abc import Mapping

from speller_models.language.written_case import HowOften

# pyspellchecker counted a German word only where it was written small, and wordfreq counted it in
# either case. So the ratio of their frequencies is near 1 for a verb, and near 0 for a noun.
_NOUN_RATIO = 0.06
_USUAL_NOUN_RATIO = 0.25
_OCCASIONAL_NOUN_RATIO = 0.6
_VERB_RATIO = 1.0
_LEAST_NOUN_USE = 0.1  # in the sentences, for each use in small letters
_LEAST_FREQUENCY = 1e-5  # below it, a formal verb is as rare in the subtitles as a noun


def how_often_a_noun(
    word: str,
    lemmas: Mapping[str, str],
    frequency: float,
    small_frequency: float,
    spellings: Mapping[str, int],
) -> HowOften | None:
    """How often a word has a capital, or None if hardly ever.

    `spellings` counts how the language's sentences write words, and has the last word.
    """
    ratio = small_frequency / frequency if frequency else 1.0
    noun = word.capitalize()
    n_small = spellings.get(word, 0)
    n_capital = spellings.get(noun, 0)
    lemma = lemmas.get(word, word)
    is_adjective = lemmas.get(f"{lemma}em") == lemma
    if n_capital and is_adjective and lemma != word:  # das Beste, but der beste Freund
        return HowOften.SOMETIMES
    if n_capital > n_small:
        return HowOften.ALWAYS if ratio < _NOUN_RATIO and not n_small else HowOften.USUALLY
    if n_small:
        return HowOften.SOMETIMES if n_capital > _LEAST_NOUN_USE * n_small else None
    is_own_lemma = lemmas.get(noun) == noun
    is_infinitive = is_own_lemma and lemma == word and word.endswith(("en", "ern", "eln"))
    # A verb's bare stem, such as plan, is an imperative. That starts a sentence in any case.
    is_stem = is_own_lemma and lemma in (f"{word}en", f"{word}n") and not word.endswith("e")
    if is_stem and _NOUN_RATIO <= ratio < _VERB_RATIO:
        return HowOften.USUALLY
    if ratio >= _OCCASIONAL_NOUN_RATIO:
        return None
    if is_adjective or (is_infinitive and frequency < _LEAST_FREQUENCY):
        return HowOften.SOMETIMES
    if ratio < _NOUN_RATIO:
        return HowOften.ALWAYS
    is_usual = ratio < _USUAL_NOUN_RATIO and not is_infinitive
    return HowOften.USUALLY if is_usual else HowOften.SOMETIMES
