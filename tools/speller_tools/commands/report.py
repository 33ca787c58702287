"""`speller report`: write the clinician's report on recordings."""

import argparse
from pathlib import Path

from speller_models import load_model
from speller_models.model_file import looks_like_model
from speller_runtime.commands import Outcome, options
from speller_runtime.errors import InputError
from speller_runtime.recordings.trend_file import TREND_SUFFIX
from speller_tools import report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recordings", type=Path, nargs="+", metavar="REC")
    add("-o", "--output", type=Path, default=Path("report.html"), metavar="F.html")
    about = "judge this model on recordings that it has not seen"
    add("--model", type=Path, metavar="M", help=about)
    add("--person", default="", metavar="NAME")
    about = "the days' figures from the device (default: this person's, beside the recordings)"
    add("--trend", type=Path, metavar="F_trend.json", help=about)
    options.add_hints(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    models = [path for path in arguments.recordings if looks_like_model(path)]
    paths = [path for path in arguments.recordings if path not in models]
    trends = [path for path in paths if path.name.endswith(TREND_SUFFIX)]
    if not paths or arguments.output.suffix.lower() not in (".html", ".htm"):
        raise InputError("Give the recordings to report on, and an output that ends in .html.")
    recordings = options.read_all(paths, arguments)
    model_path = arguments.model or next(iter(models), None)
    model = load_model(model_path) if model_path else None
    result = report(
        recordings, model=model, person=arguments.person, trend=arguments.trend or trends
    )
    result.save(arguments.output)
    fields = ("verdict", "advice", "usable", "auc", "characters_a_minute", "near_duplicates")
    facts = {"report": str(arguments.output), **{name: getattr(result, name) for name in fields}}
    lines = [result.verdict, result.forecast] if result.usable else [result.verdict]
    return Outcome(facts, "\n".join([*lines, *result.advice, f"Saved {arguments.output}."]))
