"""Arranging keys in rows, and spreading a long list of them over several pages."""

import math
from collections.abc import Sequence
from itertools import accumulate

from speller_models.wording import Text
from speller_runtime.paradigms.keys import keys_named, page_key
from speller_runtime.paradigms.layout import GAP, Key, Layout
from speller_runtime.spelling.reading import reading_seconds

STANDARD_KEYS = keys_named("back more help")
SMALL_PAGE = 12  # keys
_READING_SECONDS = 11.0  # the most reading on one page, where keys are shown one at a time


def in_grid(name: str, keys: Sequence[Key], n_last: int = 0) -> Layout:
    """The keys in a roughly square grid. Gaps put the `n_last` keys at the end of its last row."""
    narrow = 3 if len(keys) > 6 else 2
    width = math.ceil(math.sqrt(len(keys))) if len(keys) > SMALL_PAGE else narrow
    gaps = [GAP] * (-len(keys) % width) if n_last else []
    cells = [*keys[: len(keys) - n_last], *gaps, *keys[len(keys) - n_last :]]
    rows = (tuple(cells[start : start + width]) for start in range(0, len(cells), width))
    return Layout(name, tuple(rows))


def padded(keys: Sequence[Key], n_cells: int) -> list[Key]:
    return [*keys, *[GAP] * (n_cells - len(keys))]


def n_readable(keys: Sequence[Key]) -> int:
    """How many of these keys one page may hold, if each has to be read out before the trial."""
    seconds = accumulate(reading_seconds(key.label) for key in keys[:SMALL_PAGE])
    return max(2, sum(each <= _READING_SECONDS for each in seconds))


def to_next_page(name: str) -> Key:
    """The key to the page after this one, whose name has one more +."""
    return page_key("next", Text("next page"), f"{name}+")
