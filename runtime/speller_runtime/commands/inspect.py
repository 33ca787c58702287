"""`speller inspect`: say what a recording or a model holds."""

import argparse
from pathlib import Path

from speller_models import Model, load_model
from speller_models.model_file import looks_like_model
from speller_models.schema import to_plain
from speller_runtime.commands import Outcome, options
from speller_runtime.recordings.recording import Recording
from speller_runtime.text.console import tabulate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    options.add_hints(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    path: Path = arguments.file
    if looks_like_model(path) or path.suffix.lower() == ".speller":
        facts = describe_model(load_model(path))
    else:
        facts = _describe_recording(options.read_with_hints(path, arguments))
    rows = [(name.replace("_", " "), _as_text(value)) for name, value in facts.items()]
    return Outcome(facts, tabulate(rows))


def describe_model(model: Model) -> dict[str, object]:
    return {
        "kind": "model",
        "person": model.person,
        "created": model.created,
        "trained_on": model.trained_on,
        "paradigm": model.paradigm,
        "classifier": model.classifier,
        "engine": "onnx" if model.graph else "integer",
        "rate": model.path.rate,
        "channels": model.channels,
        "polarity": model.polarity,
        "filter": model.path.filter.description,
        **to_plain(model.expected),
    }


def _describe_recording(recording: Recording) -> dict[str, object]:
    trials = recording.trials()
    return {
        "kind": "recording",
        "rate": recording.rate,
        "channels": recording.channels,
        "polarity": recording.conditions.polarity,
        "samples": len(recording.microvolts),
        "lost_samples": recording.n_lost,
        "seconds": len(recording.microvolts) / recording.rate,
        "flashes": len(recording.flashes),
        "target_flashes": sum(bool(flash.is_target) for flash in recording.flashes),
        "trials": len(trials),
        "targets": [trial.target for trial in trials],
        "unexplained_markers": recording.markers,
    }


def _as_text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} ({count})" for name, count in value.items()) or "-"
    if isinstance(value, list | tuple):
        return " ".join(map(_as_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{round(value, 3):g}"
    return "-" if value is None else str(value)
