"""The words of a vocabulary that start with what has been typed."""

from bisect import bisect_left

import numpy as np

from speller_models.language.successors import Chances
from speller_models.language.vocabulary import Vocabulary

LAST_CHARACTER = "\U0010ffff"


def span_of(vocabulary: Vocabulary, prefix: str) -> range:
    """The indices of the words that start with `prefix`."""
    words = vocabulary.words
    return range(bisect_left(words, prefix), bisect_left(words, prefix + LAST_CHARACTER))


def likeliest(
    vocabulary: Vocabulary, chances: Chances, n_words: int, prefix: str = ""
) -> dict[str, float]:
    """The `n_words` likeliest words that start with `prefix`, with their chances, in no order."""
    span = span_of(vocabulary, prefix)
    part = chances[span.start : span.stop]
    n_words = min(n_words, len(part))
    top = np.argpartition(part, -n_words)[-n_words:].tolist() if n_words else []
    return {vocabulary.words[span[index]]: float(part[index]) for index in top}
