"""The chance that the patient is saying again a sentence that they have said before."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence

from speller_models.language.completions import LAST_CHARACTER
from speller_models.language.vocabulary import WORD, Vocabulary

# These three are guesses, since no patient's history was at hand to fit them on.
_REPEATED_SHARE = 0.1  # of sentences, once the history is long
_HALF_TRUSTED_AT = 50  # sentences
_FAITHFULNESS = 0.85  # that a repeat keeps to the earlier sentence for one more word
_UNLISTED_WORD = 1e-6  # its probability in a new sentence
# A sentence's words, up to any number or mark, which a suggestion could not type.
_SENTENCE = re.compile(rf"(?:^|[.?!:;\n])[ ¿¡]*({WORD.pattern}(?: {WORD.pattern})*)(?![\w'-])")


class EarlierSentences:
    """A mixture model: a sentence is either one of those said before, or new from the trigrams."""

    def __init__(self, vocabulary: Vocabulary, texts: Iterable[str] = ()) -> None:
        self._vocabulary = vocabulary
        text = vocabulary.case.lower("\n".join(texts)).replace("’", "'")
        self._sentences = sorted(f"{sentence} " for sentence in _SENTENCE.findall(text))

    def next_words(self, words: Sequence[str]) -> dict[str, float]:
        """For a sentence that begins so, the probability of each word coming next as a repeat.

        What they leave of 1 is the probability that the sentence goes on in a new way.
        """
        start = "".join(f"{word} " for word in words)
        first = bisect_left(self._sentences, start)
        last = bisect_left(self._sentences, start + LAST_CHARACTER)
        counts = Counter(s[len(start) :].partition(" ")[0] for s in self._sentences[first:last])
        del counts[""]  # those that ended here
        if not counts:
            return {}
        each = _REPEATED_SHARE / (len(self._sentences) + _HALF_TRUSTED_AT)
        as_new = (1 - each * len(self._sentences)) * self._chance_as_new(words)
        total = each * (last - first) / _FAITHFULNESS + as_new
        return {word: each * count / total for word, count in counts.items()}

    def _chance_as_new(self, words: Sequence[str]) -> float:
        chance = 1.0
        for n, word in enumerate(words):
            place = self._vocabulary.place_of(word)
            chances = self._vocabulary.chances_after(words[:n])
            chance *= _UNLISTED_WORD if place is None else float(chances[place])
        return chance
