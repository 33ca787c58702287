"""Where a text's words and sentences are, and how to divide it into pages."""

import math
import re
from itertools import chain
from typing import NamedTuple

_MARKS = r"[.,?!:;]{1,9}"
# Some scripts have no spaces, so 40 characters make a word.
_LETTERS = r"(?:[^\s.,?!:;]|(?<=\d)[.,:](?=\d)){1,40}"
_WORD = re.compile(rf"({_LETTERS})(?: ?{_MARKS}[\")]?)?|({_MARKS})")
_SENTENCE_END = re.compile(r"[.?!][\")]*\Z")


class Word(NamedTuple):
    """A word's place in a text. Marks that follow no word count as one, so that they can be cut."""

    start: int
    end: int
    end_of_marks: int  # after any punctuation that follows it


def sentences_of(text: str) -> list[list[Word]]:
    """The words of each sentence."""
    sentences: list[list[Word]] = [[]]
    for match in _WORD.finditer(text):
        sentences[-1].append(Word(match.start(), max(match.end(1), match.end(2)), match.end()))
        if _SENTENCE_END.search(match[0]):
            sentences.append([])
    return [sentence for sentence in sentences if sentence]


def passages_of(text: str, most_words: int) -> list[list[Word]]:
    """The text in runs of whole sentences. Only one of over `most_words` is divided, evenly.

    They are filled from the end, since that is where most corrections are.
    """
    passages: list[list[Word]] = []
    for sentence in reversed(sentences_of(text)):
        size = math.ceil(len(sentence) / math.ceil(len(sentence) / most_words))
        for start in reversed(range(0, len(sentence), size)):
            words = sentence[start : start + size]
            if passages and len(words) + len(passages[-1]) <= most_words:
                words += passages.pop()
            passages.append(words)
    return passages[::-1]


def word_at(text: str, cursor: int) -> Word | None:
    """The word that begins at the cursor."""
    return next((word for word in chain(*sentences_of(text)) if word.start == cursor), None)


def index_at(passages: list[list[Word]], cursor: int) -> int:
    """Which of these sentences or passages the cursor is in or after."""
    return max(0, sum(words[0].start <= cursor for words in passages) - 1)


def span_of(words: list[Word]) -> str:
    """From the first of these words to the last one's marks, as a key's argument has it."""
    return f"{words[0].start}:{words[-1].end_of_marks}"
