"""Pages of keys by name, each laid out to suit the main one and continued if it is too long."""

from collections.abc import Callable, Sequence
from functools import partial

from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import GAP, Key, Layout
from speller_runtime.paradigms.localising import labelled
from speller_runtime.spelling.page_grids import (
    SMALL_PAGE,
    STANDARD_KEYS,
    in_grid,
    n_readable,
    padded,
    to_next_page,
)
from speller_runtime.text.languages import Language

MOST_KEYS = 36  # a page holds as many as the main one, within this and `SMALL_PAGE`


class PageSet:
    """Holds the layouts. A page that continues another has its name, and one more +."""

    _MOST_SENTENCES = 8  # on a page, beside the key to the next

    def __init__(self, main: Layout, language: Language, one_at_a_time: bool) -> None:
        self.language = language
        self._pages = {MAIN_PAGE: main}
        # A long history has hundreds of pages, so they are built only when they are asked for.
        self._unbuilt: dict[str, Callable[[], None]] = {}
        self._capacity = min(MOST_KEYS, max(SMALL_PAGE, len(main.keys)))
        self._one_at_a_time = one_at_a_time

    def __getitem__(self, name: str) -> Layout:
        first = name.rstrip("+")
        for end in range(len(first), len(name) + 1):  # each page of a series defines the next
            if build := self._unbuilt.pop(name[:end], None):
                build()
        return self._pages[name]

    def define(self, name: str, keys: Callable[[], list[Key]], of_letters: bool = False) -> None:
        """Add or replace a page, which is built when it is next asked for."""
        # Letters need no reading beforehand, so many can come one at a time.
        capacity = MOST_KEYS if of_letters and self._one_at_a_time else 0
        self._renew(name, lambda: self._add(name, keys(), capacity, len(STANDARD_KEYS)))

    def define_list(self, name: str, keys: Callable[[], list[Key]]) -> None:
        """The same, for keys that hold a sentence or a name."""
        self._renew(name, lambda: self._list(name, keys()))

    def put(self, layout: Layout) -> None:
        """Add or replace a page that is laid out already."""
        self._unbuilt.pop(layout.name, None)
        self._pages[layout.name] = labelled(layout, self.language)

    def _renew(self, first: str, build: Callable[[], None]) -> None:
        """Drop a page and those that continue it, and build it again when it is next asked for."""
        for pages in (self._pages, self._unbuilt):
            for name in [name for name in pages if name.rstrip("+") == first]:
                del pages[name]
        self._unbuilt[first] = build

    def _add(self, name: str, keys: Sequence[Key], capacity: int = 0, n_last: int = 0) -> None:
        """Add a page with these keys and the standard ones. Any beyond its capacity go further."""
        room = (capacity or self._capacity) - len(STANDARD_KEYS)
        if len(keys) > room:
            further = keys[room - 1 :]
            self._unbuilt[f"{name}+"] = partial(self._add, f"{name}+", further, capacity, n_last)
            keys = [*keys[: room - 1], to_next_page(name)]
        self._arrange(name, [*keys, *STANDARD_KEYS], n_last)

    def _list(
        self, name: str, keys: Sequence[Key], fixed: Sequence[Key] = (), most: int = 0
    ) -> None:
        """Add pages for a list that may grow. Each key has its cell, however many follow it.

        Where keys come one at a time, a page has the `most`, or else as many as can be read.
        """
        room = self._MOST_SENTENCES - len(fixed)
        n_shown = min(room, most or n_readable(keys)) if self._one_at_a_time else room
        onward = GAP
        if len(keys) > n_shown:
            self._unbuilt[f"{name}+"] = partial(self._list, f"{name}+", keys[n_shown:], most=most)
            onward = to_next_page(name)
        self._arrange(name, [*padded(keys[:n_shown], room), *fixed, onward, *STANDARD_KEYS])

    def _arrange(self, name: str, keys: Sequence[Key], n_last: int = 0) -> None:
        self._pages[name] = labelled(in_grid(name, keys, n_last), self.language)
