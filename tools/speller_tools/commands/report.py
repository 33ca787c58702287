"""`speller report`: write the clinician's report on recordings."""

import argparse
from pathlib import Path

from speller_models import load_model
from speller_models.model_file import looks_like_model
from speller_runtime.commands import Outcome, options
from speller_runtime.errors import InputError
from speller_runtime.recordings.folders import holds_eeg, presses_without_eeg
from speller_runtime.recordings.trend_file import TREND_SUFFIX
from speller_tools import Report, report

_FACTS = (
    *("person", "subject", "notices", "verdict", "advice", "usable", "too_short", "auc"),
    *("characters_a_minute", "near_duplicates"),
)
_FOLLOW_UP_FACTS = ("use", "recommendation", "promised_auc", "existing_auc", "new_auc")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recordings", type=Path, nargs="+", metavar="REC")
    add("-o", "--output", type=Path, default=Path("report.html"), metavar="F.html")
    about = "judge this model on recordings that it has not seen, beside a new one"
    add("--model", type=Path, metavar="M", help=about)
    add("--person", default="", metavar="NAME", help="whom it is for (default: as recorded)")
    about = "the days' figures from the device (default: this person's, beside the recordings)"
    add("--trend", type=Path, metavar="F_trend.json", help=about)
    options.add_hints(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    models = [path for path in arguments.recordings if looks_like_model(path)]
    paths = [path for path in arguments.recordings if path not in models]
    if not paths or arguments.output.suffix.lower() not in (".html", ".htm"):
        raise InputError("Give the recordings to report on, and an output that ends in .html.")
    models = list(dict.fromkeys(filter(None, [arguments.model, *models])))
    if len(models) > 1:
        raise InputError(f"{models[0]} and {models[1]} are both models. Give one at a time.")
    trends = [path for path in paths if path.name.endswith(TREND_SUFFIX)]
    daily_use = [arguments.trend] if arguments.trend else trends
    model = load_model(models[0]) if models else None
    if any(holds_eeg(path) for path in paths if path not in trends) or models:
        recordings = options.read_all(paths, arguments, model)
    else:
        recordings = []
        daily_use += presses_without_eeg(paths)
    result = report(recordings, model=model, person=arguments.person, trend=daily_use)
    result.save(arguments.output)
    facts = {"report": str(arguments.output), **{name: getattr(result, name) for name in _FACTS}}
    visit = result.follow_up
    facts["follow_up"] = visit and {name: getattr(visit, name) for name in _FOLLOW_UP_FACTS}
    return Outcome(facts, "\n".join([*_lines(result), f"Saved {arguments.output}."]))


def _lines(result: Report) -> list[str]:
    lines = [*result.notices, result.subject, result.verdict]
    use = result.follow_up.use if result.follow_up else None
    if result.follow_up:
        lines.append(result.follow_up.recommendation)
    if use == "new" or (result.usable and not result.too_short and use != "neither"):
        lines.append(result.forecast)
    return [*lines, *result.advice]
