"""Reading all of a CMU Sphinx trigram model, whose own library answers one n-gram at a time.

After a header and three tables of quantised values come the words' records, then the pairs' and
the triples', packed bit by bit, and then the spellings. The trie runs backwards in time: a word's
record leads to the words that came before it.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from speller_models.arrays import Floats, Integers

_MAGIC = b"Trie Language Model\x03"
_CODE_BITS = 16
_UNIGRAM = np.dtype([("chance", "<f4"), ("backoff", "<f4"), ("next", "<u4")])


class Ngrams(NamedTuple):
    """All the n-grams of one order in a back-off model."""

    words: Integers  # (n_grams, order), in the order spoken
    chances: Floats  # of the last word, after the others
    backoffs: Floats  # the back-off weight of each n-gram as a context


def read_trie(path: Path) -> tuple[list[str], Ngrams, Ngrams, Ngrams]:
    """Read the model's spellings, unigrams, bigrams and trigrams."""
    content = path.read_bytes()
    if not content.startswith(_MAGIC):
        raise ValueError(f"{path} is not a trie of trigrams. Build with pocketsphinx 5.")
    n_words, n_pairs, n_triples = np.frombuffer(content, "<u4", 3, len(_MAGIC)).tolist()
    place = len(_MAGIC) + 16
    tables = np.frombuffer(content, "<f4", 3 << _CODE_BITS, place)
    pair_chances, pair_backoffs, triple_chances = _from_logarithms(tables).reshape(3, -1)
    place += tables.nbytes
    records = np.frombuffer(content, _UNIGRAM, n_words + 1, place)
    place += records.nbytes
    word_bits = n_words.bit_length()
    widths = word_bits, _CODE_BITS, _CODE_BITS, n_triples.bit_length()
    (before, backoff, chance, following), place = _unpack(content, place, n_pairs + 1, widths)
    (first, code), place = _unpack(content, place, n_triples + 1, (word_bits, _CODE_BITS))
    spellings = content[place + 4 :].decode().split("\0")[:-1]

    every = np.arange(n_words)
    singles = Ngrams(
        every[:, None],
        _from_logarithms(records["chance"][:-1]),
        _from_logarithms(records["backoff"][:-1]),
    )
    last = every.repeat(np.diff(records["next"]))
    n_used = len(last)  # a few fewer than the header says
    both = np.column_stack([before[:n_used], last])
    pairs = Ngrams(both, pair_chances[chance[:n_used]], pair_backoffs[backoff[:n_used]])
    ends = both.repeat(np.diff(following[: n_used + 1]), axis=0)
    all_three = np.column_stack([first[: len(ends)], ends])
    triples = Ngrams(all_three, triple_chances[code[: len(ends)]], np.ones(0))
    return spellings, singles, pairs, triples


def _from_logarithms(logarithms: Floats) -> Floats:
    """Probabilities from Sphinx's logarithms, which are to the base 1.0001."""
    return 1.0001 ** logarithms.astype(np.float64)


def _unpack(
    content: bytes, place: int, n_records: int, widths: tuple[int, ...]
) -> tuple[list[Integers], int]:
    """Each field of the records that start at `place`, and where the next part starts."""
    n_bytes = (n_records * sum(widths) + 7) // 8
    at_each_byte = np.ndarray(n_bytes, "<u4", content, place, strides=(1,))
    bits = np.arange(n_records, dtype=np.int64) * sum(widths)
    fields = []
    for width in widths:
        fields.append((at_each_byte[bits >> 3] >> (bits & 7) & (1 << width) - 1).astype(np.int32))
        bits += width
    return fields, place + n_bytes + 8
