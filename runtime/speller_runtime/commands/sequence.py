"""`speller sequence`: print the flashes of one trial."""

import argparse
from itertools import islice
from random import Random

import numpy as np

from speller_models.decoding.posterior import uniform_prior
from speller_runtime.commands import Outcome, options
from speller_runtime.paradigms.codes import Group
from speller_runtime.paradigms.codewords import hamming_distance
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.spelling.flash_choice import FlashChooser

_USUAL_SEPARATION = 2.0  # the d′ assumed for adaptive paradigms, since there is no model here


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_paradigm(parser)
    parser.add_argument("--sequences", type=options.within(int, 1, 1000), default=1, metavar="N")
    parser.add_argument("--seed", type=int, metavar="K")
    options.add_data(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    settings = options.settings_from(arguments)
    paradigm = settings.catalogue(arguments.data).find(settings.spelling.paradigm)
    names = paradigm.layout.names
    code = paradigm.code(paradigm.layout, Random(arguments.seed))
    sequences = list(islice(code, arguments.sequences))
    if paradigm.adaptive:
        sequences = _before_any_score(paradigm, sequences, Random(arguments.seed))
    flashes = [[names[key] for key in sorted(keys)] for sequence in sequences for keys in sequence]
    distance = hamming_distance(len(names), sequences[0])
    facts = {"paradigm": paradigm.name, "symbols": names, "soa": paradigm.timing.soa}
    text = "\n".join(" ".join(flash) or "(pause)" for flash in flashes)
    return Outcome({**facts, "hamming_distance": distance, "flashes": flashes}, text)


def _before_any_score(
    paradigm: Paradigm, like: list[list[Group]], rng: Random
) -> list[list[Group]]:
    """The flashes that an adaptive paradigm chooses under a uniform prior, with no scores yet."""
    layout = paradigm.layout
    stimulus = paradigm.stimulus
    soa = paradigm.timing.soa
    chooser = FlashChooser(layout, stimulus, soa, _USUAL_SEPARATION, rng)
    even = np.array(uniform_prior(len(layout.keys)))
    n_flashes = sum(map(len, like))
    return [[chooser.choose(even, n_flashes) for _ in sequence] for sequence in like]
