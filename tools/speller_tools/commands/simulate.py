"""`speller simulate`: time a simulated person typing a text."""

import argparse
from dataclasses import asdict
from pathlib import Path

from speller_models import load_model
from speller_runtime.commands import Outcome, options
from speller_runtime.simulation.person import Habits
from speller_tools import simulate

_USUAL_TEXT = "GOOD MORNING COULD YOU OPEN THE WINDOW AND TELL THE CHILDREN I MISS THEM"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    number = options.within(float)
    usual = Habits()
    add("--text", default=_USUAL_TEXT, metavar="T", help="what they type (default: a greeting)")
    about = "give each flash a real score, from these recordings"
    add("--like", type=Path, nargs="+", metavar="REC", help=about)
    add("--model", type=Path, metavar="M", help="the model that scores those recordings")
    about = "the seconds that they need to find a key (default: %(default)s)"
    add("--reading", type=number, default=usual.reading, metavar="S", help=about)
    about = "the chance that they miss the suggested words (default: %(default)s)"
    add("--overlook", type=number, default=usual.overlooking, metavar="P", help=about)
    add("--switch", metavar="W", help="they press a switch: scanning, inferred or with-eeg")
    add("--control", metavar="C", help="of the switch: steady, typical (the default) or weak")
    options.add_paradigm(parser)
    options.add_language(parser)
    options.add_data(parser)
    options.add_simulation(parser)
    options.add_hints(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    names = ("paradigm", "language", "strength", "reading", "overlook", "switch", "control")
    model = arguments.model and load_model(arguments.model)
    result = simulate(
        arguments.text,
        seed=arguments.seed or 0,
        data=arguments.data if arguments.data.is_dir() else None,  # a laptop may have none yet
        model=model,
        like=arguments.like and options.read_all(arguments.like, arguments, model),
        **{name: getattr(arguments, name) for name in names},
    )
    speed = result.characters_a_minute
    resampled = bool(arguments.like)
    kind = "Resampled from real scores, with no person in the loop" if resampled else "Simulated"
    text = (
        f"{kind}: typed {result.typed or 'nothing'} in {result.seconds:.0f} s and "
        f"{result.selections} selections, {result.wrong_selections} of them wrong. "
        f"That is {speed:.1f} correct characters a minute."
    )
    if arguments.switch:
        text += f" They pressed {result.presses} times. This user of a switch is made up."
    if not result.finished:
        text += " They gave up before the text was right."
    facts = {"characters_a_minute": speed, "finished": result.finished, "resampled": resampled}
    return Outcome(asdict(result) | facts | {"simulated": True}, text)
