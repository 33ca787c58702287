"""`speller demo`: watch a simulated person calibrate and spell."""

import argparse
from contextlib import closing, nullcontext
from dataclasses import asdict

from speller_runtime.commands import Outcome, options
from speller_runtime.screens.video_driver import has_display
from speller_runtime.screens.window import Window
from speller_runtime.text.console import tell
from speller_tools.interface.simulating import simulated_typist


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_paradigm(parser)
    parser.add_argument("--text", default="HELLO WORLD", metavar="T", help="what they type")
    parser.add_argument("--headless", action="store_true", help="unseen, and as fast as possible")
    options.add_language(parser)
    options.add_data(parser)
    options.add_window(parser)
    options.add_simulation(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    headless = arguments.headless or not has_display()
    if headless and not arguments.headless:
        tell("There is no display, so the demo runs headless.")
    settings = options.settings_from(arguments)
    seed = arguments.seed or 0
    typist = simulated_typist(
        settings, arguments.data, seed, arguments.strength, not headless, tell
    )
    assert typist.model
    tell(
        f"{typist.model.expected.in_words()} Now they type{'' if headless else '; Escape leaves'}."
    )
    with nullcontext() if headless else closing(Window(arguments.window)) as window:
        result = typist.type(arguments.text, window)
    return Outcome(
        asdict(result) | {"simulated": True, "headless": headless},
        f"The simulated person typed {result.typed} in {result.seconds:.0f} s.",
    )
