import argparse
from contextlib import closing

from speller_runtime.commands import Outcome, options
from speller_runtime.console import tell
from speller_runtime.languages import open_language
from speller_runtime.screens.video_driver import has_display
from speller_runtime.screens.window import Window
from speller_runtime.simulation.brain import SimulatedBrain
from speller_tools.rehearsal import Rehearsal, simulated_model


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
    paradigm, seed = options.paradigm_from(arguments, shown=not headless), arguments.seed or 0
    if headless and not arguments.headless:
        tell("There is no display, so the demo runs headless.")
    spelling = options.settings_from(arguments).spelling
    vocabulary = open_language(spelling.language, arguments.data)
    tell("Calibrating a simulated person, and training their model.")
    model = simulated_model(paradigm, seed, arguments.strength)
    tell(f"{model.expected.in_words()} Now they type{'' if headless else '; Escape leaves'}.")
    rehearsal = Rehearsal(
        paradigm, model, SimulatedBrain(seed, arguments.strength), seed, vocabulary, spelling
    )
    if headless:
        result = rehearsal.type(arguments.text)
    else:
        with closing(Window(arguments.window)) as window:
            result = rehearsal.type(arguments.text, window)
    return Outcome(
        result._asdict() | {"simulated": True, "headless": headless},
        f"The simulated person typed {result.typed} in {result.seconds:.0f} s.",
    )
