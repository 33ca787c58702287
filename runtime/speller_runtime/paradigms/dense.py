"""Dense binary codes, plain and with error correction (Bießmann 2006)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from random import Random

import numpy as np

from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.codewords import groups_for
from speller_runtime.paradigms.layout import Layout

_LONGEST = 20


@dataclass(frozen=True)
class Dense:
    """A code in which each key has a binary codeword, with one bit for each flash.

    No key has the word of all zeros, since that would look like not attending.
    """

    length: int = 0  # flashes a sequence; 0 for the fewest possible

    def __call__(self, layout: Layout, rng: Random) -> Iterator[list[Group]]:
        n_keys = len(layout.keys)
        fewest = n_keys.bit_length()
        length = self.length or n_keys.bit_length()
        if not fewest <= length <= _LONGEST:
            raise ValueError(
                f"A dense code for {n_keys} keys has {fewest} to {_LONGEST} flashes, not {length}."
            )
        groups = groups_for(layout, _words(n_keys, length), length)
        while True:
            yield rng.sample(groups, length)


@cache
def _words(n_keys: int, length: int) -> tuple[int, ...]:
    """The lowest-weight words of the lexicode of greatest distance that has enough for the keys."""
    codes = (_lexicode(length, distance, n_keys) for distance in range(length, 0, -1))
    words = sorted(next(filter(None, codes)), key=int.bit_count)[1 : n_keys + 1]
    for bit in range(max(words).bit_length(), length):  # spare flashes repeat the first ones
        words = [word | (word >> (length - 1 - bit) & 1) << bit for word in words]
    return tuple(words)


def _lexicode(length: int, distance: int, n_keys: int) -> list[int] | None:
    """More than `n_keys` words at least `distance` apart, or None if there are too few.

    Each is greedily the least word far enough from all before it. Such a code is linear.
    """
    nearest = np.zeros(1, np.uint8)  # each word's distance from the code, which starts as {0}
    for _ in range(length):
        nearest = np.concatenate([nearest, nearest + 1])
    every = np.arange(len(nearest), dtype=np.int32)
    words = [0]
    while len(words) <= n_keys:
        chosen = int((nearest >= distance).argmax())
        if not chosen:
            return None
        words += [word ^ chosen for word in words]
        nearest = np.minimum(nearest, nearest[every ^ chosen])
    return words
