"""`speller compare`: the paradigms' accuracy and bit rate, in simulation."""

import argparse

from speller_runtime.commands import Outcome, options
from speller_runtime.paradigms.paradigm import Paradigm
from speller_runtime.paradigms.presets import PRESETS
from speller_runtime.simulation.brain import SimulatedBrain
from speller_runtime.simulation.typist import SimulatedTypist
from speller_runtime.text.console import show_progress, tabulate
from speller_runtime.training.bit_rate import bits_a_minute, practical_bits_a_minute
from speller_runtime.training.simulated import simulated_model

_HEADINGS = ("Paradigm", "Flash AUC", "Right", "Seconds each", "Bits/min", "Practical")
_CAVEAT = "Simulation: it shows what codes and timings do, not how a stimulus suits a real person."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paradigms", nargs="*", metavar="P", help="default: all")
    parser.add_argument("--trials", type=options.within(int, 1, 1000), default=40, metavar="N")
    options.add_data(parser)
    options.add_simulation(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    catalogue = options.settings_from(arguments).catalogue(arguments.data)
    names = arguments.paradigms or dict.fromkeys([*PRESETS, catalogue.usual])
    paradigms = [catalogue.find(name) for name in names]
    results = []
    rows = []
    for paradigm in paradigms:
        figures = _measure(paradigm, arguments.trials, arguments.seed or 0, arguments.strength)
        results.append({"paradigm": paradigm.name, **figures})
        cells = map(format, figures.values(), (".3f", ".0%", ".1f", ".1f", ".1f"))
        rows.append((paradigm.name, *cells))
        show_progress("Simulating", len(rows) / len(paradigms))
    table = tabulate([_HEADINGS, *rows])
    return Outcome({"simulated": True, "paradigms": results}, f"{_CAVEAT}\n{table}")


def _measure(paradigm: Paradigm, n_trials: int, seed: int, strength: float) -> dict[str, float]:
    """Calibrate a simulated person, and have them copy `n_trials` keys."""
    model = simulated_model(paradigm, seed, strength)
    typist = SimulatedTypist(paradigm, model, SimulatedBrain(seed, strength), seed)
    n_right, n_selected, seconds = typist.copy(n_trials)
    accuracy = n_right / max(1, n_selected)
    seconds_each = seconds / max(1, n_selected)
    n_keys = len(paradigm.layout.keys)
    return {
        "auc": model.expected.auc,
        "accuracy": accuracy,
        "seconds": seconds_each,
        "bits_a_minute": bits_a_minute(n_keys, accuracy, seconds_each),
        "practical_bits_a_minute": practical_bits_a_minute(n_keys, accuracy, seconds_each),
    }
