"""`speller replay`: recordings through the device's own signal path and decoder."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from speller_models import load_model
from speller_runtime.commands import Outcome, options
from speller_runtime.errors import InputError
from speller_runtime.recordings.folders import holds_eeg, presses_without_eeg, without_companions
from speller_runtime.recordings.presses import read_presses
from speller_runtime.recordings.recording import IDLE, Recording
from speller_runtime.replay.presses import selection_of
from speller_runtime.replay.replaying import Replay, Sitting, replay
from speller_runtime.replay.trials import TrialResult
from speller_runtime.spelling.switch_input import WITHOUT_EEG
from speller_runtime.text.arguments import check_number
from speller_runtime.text.console import show_progress, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "a model. Presses of a switch that were recorded without EEG need none"
    parser.add_argument("model", type=Path, nargs="?", metavar="M", help=about)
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
    given = list(arguments.recordings)
    if arguments.model and not holds_eeg(arguments.model):
        given.insert(0, arguments.model)
        arguments.model = None
    with_eeg = list(filter(holds_eeg, given))
    if with_eeg and not arguments.model:
        raise InputError("Give a model, and then the recordings: speller replay M REC...")
    entries, lines = _replay_eeg(with_eeg, arguments) if with_eeg else ([], [])
    for path in presses_without_eeg(given):
        trials = _replay_presses(path, arguments.threshold)
        entries.append({"file": str(path), "flashes": [], "trials": list(map(asdict, trials))})
        n_presses = sum(trial.presses for trial in trials)
        lines.append(f"{path}: {n_presses} presses; selected {_selections(trials)}")
    return Outcome({"recordings": entries}, "\n".join(lines))


def _replay_presses(path: Path, threshold: float | None) -> list[TrialResult]:
    check_number("--threshold", threshold, float, 0.5, 0.999999)
    results = []
    for trial in read_presses(path)[1]:
        if trial.way not in WITHOUT_EEG:
            raise InputError(f"{path} was recorded with EEG. Put that recording beside it.")
        selected, n_flashes = selection_of(trial, threshold)
        results.append(
            TrialResult(trial.number, None, selected, n_flashes, trial.n_presses, trial.cancelled)
        )
    return results


def _replay_eeg(
    given: list[Path], arguments: argparse.Namespace
) -> tuple[list[dict[str, object]], list[str]]:
    """For each recording, its entry in the JSON and its line of text."""
    model = load_model(arguments.model)
    names = ("stopping", "sequences", "threshold", "decoder", "language")
    flags = {name: getattr(arguments, name) for name in names}
    follow = Sitting() if arguments.follow else arguments.follow
    entries = []
    lines = []
    paths = without_companions(given)
    for done, path in enumerate(paths, start=1):
        recording = options.read_with_hints(path, arguments, model)
        result = replay(model, recording, follow=follow, **flags)
        if result.misfit:
            tell(f"{recording.name} does not fit the model. {result.misfit}")
        facts = {name: value for name, value in asdict(result).items() if value is not None}
        entries.append({"file": str(path), **facts})
        lines.append(_summary(recording, result))
        show_progress("Replaying", done / len(paths))
    return entries, lines


def _selections(trials: Sequence[TrialResult]) -> str:
    """The selected keys, with a dot for none, and in brackets if the patient cancelled one."""
    chosen = [
        f"({t.selected})" if t.cancelled and t.selected else t.selected or "·" for t in trials
    ]
    return ("" if all(len(key) == 1 for key in chosen) else " ").join(chosen)


def _summary(recording: Recording, result: Replay) -> str:
    n_scored = sum(flash.score is not None for flash in result.flashes)
    trials = result.trials
    line = f"{recording.name}: {n_scored} of {len(result.flashes)} flashes scored"
    if not any(flash.symbols for flash in recording.flashes):
        return f"{line}; it does not say which keys were lit, so nothing is selected"
    line += f"; selected {_selections(trials)}"
    if cued := [trial for trial in trials if trial.target not in (None, IDLE)]:
        line += f" ({sum(trial.selected == trial.target for trial in cued)} of {len(cued)} right)"
    return f"{line}; the response is {result.footing.in_words()}" if result.footing else line
