"""`speller replay`: recordings through the device's own signal path and decoder."""

import argparse
from dataclasses import asdict
from pathlib import Path

from speller_models import load_model
from speller_runtime.commands import Outcome, options
from speller_runtime.recordings.folders import without_companions
from speller_runtime.recordings.recording import IDLE, Recording
from speller_runtime.replay.replaying import Replay, Sitting, replay
from speller_runtime.text.console import show_progress, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="M")
    parser.add_argument("recordings", type=Path, nargs="+", metavar="REC")
    whole = options.within(int)
    number = options.within(float)
    for flag, kind, metavar, about in (
        ("--stopping", str, "R", "posterior, fixed or twice (default: as recorded, or posterior)"),
        ("--sequences", whole, "N", "select after N sequences; with a rule, give up after N"),
        ("--threshold", number, "P", "how sure a key must be: lower is faster, and less exact"),
        ("--decoder", str, "D", "likelihood, or l1 for the nearest codeword (Bießmann)"),
    ):
        parser.add_argument(flag, type=kind, metavar=metavar, help=about)
    parser.add_argument(
        "--follow",
        action=argparse.BooleanOptionalAction,
        help="take the recordings as one sitting, in which the model follows the patient's timing, "
        "gain and polarity, and learns (default: only where the device did as it recorded)",
    )
    options.add_language(parser, "default: no prior, but for the one that the device recorded")
    options.add_hints(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    model = load_model(arguments.model)
    names = ("stopping", "sequences", "threshold", "decoder", "language")
    flags = {name: getattr(arguments, name) for name in names}
    follow = Sitting() if arguments.follow else arguments.follow
    entries = []
    lines = []
    paths = without_companions(arguments.recordings)
    for done, path in enumerate(paths, start=1):
        recording = options.read_with_hints(path, arguments)
        result = replay(model, recording, follow=follow, **flags)
        if result.misfit:
            tell(f"{recording.name} does not fit the model. {result.misfit}")
        facts = {name: value for name, value in asdict(result).items() if value is not None}
        entries.append({"file": str(path), **facts})
        lines.append(_summary(recording, result))
        show_progress("Replaying", done / len(paths))
    return Outcome({"recordings": entries}, "\n".join(lines))


def _summary(recording: Recording, result: Replay) -> str:
    n_scored = sum(flash.score is not None for flash in result.flashes)
    trials = result.trials
    line = f"{recording.name}: {n_scored} of {len(result.flashes)} flashes scored"
    if not any(flash.symbols for flash in recording.flashes):
        return f"{line}; it does not say which keys were lit, so nothing is selected"
    chosen = [trial.selected or "·" for trial in trials]
    line += "; selected " + ("" if all(len(key) == 1 for key in chosen) else " ").join(chosen)
    if cued := [trial for trial in trials if trial.target not in (None, IDLE)]:
        line += f" ({sum(trial.selected == trial.target for trial in cued)} of {len(cued)} right)"
    return f"{line}; the response is {result.footing.in_words()}" if result.footing else line
