"""`speller paradigms`: list the paradigms, and whom each suits."""

import argparse
from random import Random

from speller_runtime.commands import Outcome, options
from speller_runtime.paradigms.codewords import hamming_distance
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.text.console import tabulate

_HEADINGS = ("Name", "Keys", "Flashes", "SOA", "Hamming", "Stimulus", "Suits")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_data(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    catalogue = options.settings_from(arguments).catalogue(arguments.data)
    facts = [_describe(catalogue.find(name)) for name in dict.fromkeys([*PRESETS, catalogue.usual])]
    return Outcome({"paradigms": facts}, tabulate([_HEADINGS, *(list(f.values()) for f in facts)]))


def _describe(paradigm: Paradigm) -> dict[str, object]:
    n_keys = len(paradigm.layout.keys)
    sequence = next(paradigm.code(paradigm.layout, Random(0)))
    return {
        "name": paradigm.name,
        "keys": n_keys,
        "flashes": sum(map(bool, sequence)),
        "soa": paradigm.timing.soa,
        "hamming_distance": hamming_distance(n_keys, sequence),
        "stimulus": paradigm.stimulus,
        "suits": paradigm.suits,
    }
