"""Jin, Sellers and Wang 2012: each key is in two flashes, and never in two close in time.

The flashes are numbered round a circle, and each key takes a pair that lie far apart on it. Going
round the circle then keeps the interval, and each sequence is a random walk among orders that do.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from random import Random

from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.codewords import groups_for
from speller_runtime.paradigms.layout import Layout

_EXCHANGES_A_FLASH = 5


@dataclass(frozen=True)
class Spaced:
    """A code in which each key flashes twice a sequence, with at least `gap` flashes between."""

    gap: int  # the fewest other flashes between two of a key's own
    length: int = 0  # flashes a sequence; 0 for the fewest that leave the order room to vary

    def __call__(self, layout: Layout, rng: Random) -> Iterator[list[Group]]:
        n_keys = len(layout.keys)
        gap = self.gap
        fewest = next(n for n in count(3) if len(_pairs(n, gap + 2)) >= n_keys)
        length = self.length or fewest
        words = tuple(_pairs(length, gap + 2)[:n_keys])
        if length > 2 * n_keys:
            raise ValueError(
                f"{n_keys} keys cannot fill {length} flashes. Use fewer, or a smaller gap."
            )
        if len(words) < n_keys:
            raise ValueError(
                f"{length} flashes cannot give {n_keys} keys two each with {gap} between. "
                f"Try {fewest} flashes."
            )
        groups = groups_for(layout, words, length)
        clash = [[bool(first & second) for second in groups] for first in groups]
        start = rng.randrange(length)
        direction = rng.choice((1, -1))
        order = [(start + direction * step) % length for step in range(length)]
        while True:
            _vary(order, clash, gap, rng)
            yield [groups[flash] for flash in order]


def _pairs(length: int, nearest: int) -> list[int]:
    """Words of two bits at least `nearest` apart round the circle, farthest first."""
    words = (
        1 << first | 1 << (first + apart) % length
        for apart in range(length // 2, nearest - 1, -1)
        for first in range(length)
    )
    return list(dict.fromkeys(words))


def _vary(order: list[int], clash: Sequence[Sequence[bool]], gap: int, rng: Random) -> None:
    """Shuffle `order` in place, by swaps that keep the gap.

    The new order can follow the old one, and also itself, so a next one always exists.
    """
    length = len(order)
    tail = order[-gap:]

    def fits(place: int) -> bool:
        clashes = clash[order[place]]
        near = (order[(place + step) % length] for step in range(-gap, gap + 1) if step)
        return not any(clashes[flash] for flash in (*near, *tail[place:]))

    for _ in range(_EXCHANGES_A_FLASH * length):
        first = rng.randrange(length)
        second = (first + rng.randint(1, 3)) % length
        order[first], order[second] = order[second], order[first]
        if not (fits(first) and fits(second)):
            order[first], order[second] = order[second], order[first]
