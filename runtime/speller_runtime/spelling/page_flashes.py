"""The code and the timing with which each page is flashed."""

from dataclasses import replace

from speller_runtime.paradigms import codes
from speller_runtime.paradigms.layout import Layout
from speller_runtime.paradigms.paradigm import CENTRAL, SPOKEN, Paradigm, Timing

_RESTING_TIMING = Timing(soa=0.6, on=0.2)
_FOR_ANY_PAGE = (codes.single, codes.by_colour, codes.row_column_apart)
_SMALL_PAGE = 6  # keys
_LEAST_CYCLE_SECONDS = 1.2  # a key that comes round faster than this evokes little
_LEAST_WORDS_SOA = 0.25  # at the centre, on a page of words


def at_rest(paradigm: Paradigm) -> Paradigm:
    return replace(paradigm, code=codes.sparse, timing=_RESTING_TIMING, adaptive=False)


def for_page(paradigm: Paradigm, layout: Layout) -> Paradigm:
    """The paradigm with a code and a timing that suit this page."""
    if paradigm.stimulus == SPOKEN:
        return paradigm
    n_keys = len(layout.keys)
    if paradigm.stimulus in CENTRAL and 2 * sum(len(k.label) > 1 for k in layout.keys) > n_keys:
        soa = max(paradigm.timing.soa, _LEAST_WORDS_SOA)
        paradigm = replace(paradigm, timing=replace(paradigm.timing, soa=soa, on=soa, burst=0))
    if layout.cells == paradigm.layout.cells:
        return paradigm
    if n_keys > _SMALL_PAGE:  # other codes are made for one number of keys
        code = paradigm.code if paradigm.code in _FOR_ANY_PAGE else codes.row_column
        return replace(paradigm, code=code)
    soa = max(paradigm.timing.soa, _LEAST_CYCLE_SECONDS / n_keys)
    timing = replace(paradigm.timing, soa=soa, burst=0)
    return replace(paradigm, code=codes.single, timing=timing, adaptive=False)
