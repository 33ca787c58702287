from itertools import combinations, pairwise
from random import Random

import numpy as np
import pytest

from speller_runtime.paradigms.built_in_layouts import LAYOUTS
from speller_runtime.spelling.flash_choice import FlashChooser

MATRIX = LAYOUTS["matrix"]


def posterior(layout, **chances):
    return np.array([*(chances.get(name, 1e-9) for name in layout.names), 0.2])


@pytest.mark.parametrize("name", ["matrix", "keypad", "keyboard", "yes-no"])
@pytest.mark.parametrize("soa", [8 / 50, 10 / 60, 13 / 75, 0.125])
def test_flashes_are_small_scattered_and_spaced_and_no_key_stays_dark(name, soa):
    layout, rng = LAYOUTS[name], np.random.default_rng(0)
    chooser, n_keys = FlashChooser(layout, "flash", soa, 2.0, Random(0)), len(layout.keys)
    favourites = np.full(n_keys + 1, 1e-9)
    favourites[rng.integers(n_keys, size=9)] = 1
    flashes = [chooser.choose(favourites * rng.random(n_keys + 1), 4) for _ in range(400)]
    assert max(map(len, flashes)) <= 4
    for keys in flashes:
        for first, second in combinations(keys, 2):
            assert np.abs(np.subtract(layout.cells[first], layout.cells[second])).max() > 1
    for key in range(n_keys):
        times = [soa * n for n, keys in enumerate(flashes) if key in keys]
        assert min(later - earlier for earlier, later in pairwise(times)) > 0.499
        assert np.diff([0, *times, soa * len(flashes)]).max() < (7 if n_keys <= 36 else 14)


def test_two_rivals_are_lit_apart_and_as_often_as_they_may_be():
    chooser = FlashChooser(MATRIX, "flash", 1 / 6, 2.0, Random(0))
    flashes = [chooser.choose(posterior(MATRIX, A=0.4, P=0.4), 0) for _ in range(24)]
    lit = [{MATRIX.names[key] for key in keys} & {"A", "P"} for keys in flashes]
    assert (lit.count({"A"}), lit.count({"P"})) == (8, 8)


def test_a_key_whose_score_is_on_its_way_gives_place_to_another():
    layout = LAYOUTS["rsvp"]
    chances = posterior(layout, A=0.5, B=0.3)
    for n_in_flight, expected in ((0, "A"), (1, "B")):
        chooser = FlashChooser(layout, "rsvp", 1.0, 2.0, Random(0))
        assert chooser.choose(chances, 0) == {layout.names.index("A")}
        assert chooser.choose(chances, n_in_flight) == {layout.names.index(expected)}


def test_the_command_prints_what_is_chosen_before_any_score(speller):
    flashes = speller.json("sequence", "--paradigm", "adaptive", "--sequences", 2)["flashes"]
    assert (len(flashes), max(map(len, flashes))) == (24, 4)
    assert len({name for flash in flashes for name in flash}) == 36
