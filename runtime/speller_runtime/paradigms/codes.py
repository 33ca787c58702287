"""The codes that group keys by their positions: rows and columns, single keys, checkerboard.

A code yields sequences without end. A sequence is a list of groups, a group is the indices of the
keys that flash together, and an empty group is a pause.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from random import Random

from speller_runtime.paradigms.layout import Layout

Group = frozenset[int]
Code = Callable[[Layout, Random], Iterator[list[Group]]]
PAUSE = Group()
_LEAST_SLOTS = 4  # in a round of spoken words. With fewer, the wanted one would not be rare


def row_column(layout: Layout, rng: Random) -> Iterator[list[Group]]:
    """Every row and every column once, in random order."""
    groups = [*_lines(layout, 0), *_lines(layout, 1)]
    while True:
        yield _shuffled(groups, rng)


def row_column_apart(layout: Layout, rng: Random) -> Iterator[list[Group]]:
    """The rows and then the columns, so that no key flashes twice running.

    Every row crosses every column, so only a pause can keep them apart.
    """
    rows, columns = _lines(layout, 0), _lines(layout, 1)
    while True:
        yield [*_shuffled(rows, rng), PAUSE, *_shuffled(columns, rng), PAUSE]


def single(layout: Layout, rng: Random) -> Iterator[list[Group]]:
    """One key at a time.

    With four keys or more, at least two others come between two showings of one.
    """
    order = rng.sample(range(len(layout.keys)), len(layout.keys))
    while True:
        yield [Group({key}) for key in order]
        recent = set(order[-2:])
        rng.shuffle(order)
        while len(order) > 3 and recent & set(order[:2]):
            rng.shuffle(order)


def by_ear(layout: Layout, rng: Random) -> Iterator[list[Group]]:
    """Each key twice, one at a time, in random order but never twice running.

    A spoken word tells less than a flash, so two rounds count as one sequence.
    """
    groups = [Group({key}) for key in range(len(layout.keys))]
    groups += [PAUSE] * (_LEAST_SLOTS - len(groups))
    last = None
    while True:
        sequence: list[Group] = []
        for _ in range(2):
            order = _shuffled(groups, rng)
            while order[0] == last:
                order = _shuffled(groups, rng)
            sequence += order
            last = order[-1]
        yield sequence


def colour_of(key: int, n_keys: int) -> int:
    """0, 1 or 2 for red, green or blue: the first, second and last third of the keys."""
    return 3 * key // n_keys


def by_colour(layout: Layout, rng: Random) -> Iterator[list[Group]]:
    """One key at a time: a red, a green, a blue, and so on (Acqualagna et al. 2010)."""
    n_keys = len(layout.keys)
    thirds = [[Group({k}) for k in range(n_keys) if colour_of(k, n_keys) == c] for c in range(3)]
    while True:
        rounds = zip_longest(*(_shuffled(third, rng) for third in thirds), fillvalue=PAUSE)
        yield [group for each in rounds for group in each]


def checkerboard(layout: Layout, rng: Random) -> Iterator[list[Group]]:
    """Rows and columns of two virtual grids (Townsend et al. 2010).

    The keys on each colour of a checkerboard are shuffled into one grid for each sequence.
    """
    colours = [[k for k, cell in enumerate(layout.cells) if sum(cell) % 2 == c] for c in (0, 1)]
    while True:
        rows, columns = [], []
        for keys in colours:
            dealt = rng.sample(keys, len(keys))
            width = math.ceil(math.sqrt(len(keys)))
            rows += [Group(dealt[start : start + width]) for start in range(0, len(keys), width)]
            columns += [Group(dealt[start::width]) for start in range(width)]
        yield rows + columns


def sparse(layout: Layout, rng: Random) -> Iterator[list[Group]]:
    """For rest: one key at a time, with as many pauses as keys."""
    groups = [Group({key}) for key in range(len(layout.keys))] + [PAUSE] * len(layout.keys)
    while True:
        yield _shuffled(groups, rng)


def _lines(layout: Layout, axis: int) -> list[Group]:
    lines = [
        Group(key for key, cell in enumerate(layout.cells) if cell[axis] == line)
        for line in sorted({cell[axis] for cell in layout.cells})
    ]
    return lines if len(lines) > 1 else []  # a flash of every key carries no information


def _shuffled(groups: Sequence[Group], rng: Random) -> list[Group]:
    return rng.sample(groups, len(groups))
