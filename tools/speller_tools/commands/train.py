import argparse
from pathlib import Path

from speller_models import load_model, save_model
from speller_runtime.commands import Outcome, options
from speller_runtime.commands.inspect import describe_model
from speller_runtime.errors import InputError
from speller_tools import train
from speller_tools.analysis.terms import Terms
from speller_tools.training.classifiers import CLASSIFIERS
from speller_tools.training.preprocessing import STEPS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recordings", type=Path, nargs="+", metavar="REC")
    add("-o", "--output", type=Path, required=True, metavar="M.speller")
    add("--person", default="", metavar="NAME", help="whom it is for (default: as recorded)")
    add("--classifier", default="auto", metavar="C", help=", ".join(CLASSIFIERS))
    add("--preprocess", metavar="STEP,...", help=f"none, or some of {', '.join(STEPS)}")
    add("--band", type=options.within(float), nargs=2, metavar=("LOW", "HIGH"), help="Hz")
    add("--history", default="auto", metavar="auto|citi|none", help="weights for recent flashes")
    add("--graph", type=Path, metavar="G.onnx", help="wrap a graph that was trained on other EEG")
    add("--paradigm", metavar="P", help="of several in the recordings (default: the best)")
    about = "also learn from free spelling"
    add("--adapt", type=Path, nargs="+", default=[], metavar="REC", help=about)
    add("--no-report", action="store_true", help="write no report beside the model")
    options.add_hints(parser)


def main(arguments: argparse.Namespace) -> Outcome:
    if arguments.output.suffix.lower() != ".speller":  # the device looks for that on a stick
        raise InputError(f"The model's name must end in .speller, and {arguments.output} does not.")
    flags = ("classifier", "person", "paradigm", "band", "preprocess", "history", "graph")
    training = train(
        options.read_all(arguments.recordings, arguments),
        adapt=options.read_all(arguments.adapt, arguments),
        **{flag: getattr(arguments, flag) for flag in flags},
    )
    model, ranked = training.model, training.models
    save_model(model, arguments.output)
    load_model(arguments.output)
    lines = [
        f"Saved {arguments.output} ({model.classifier}; flash AUC {model.expected.auc:.3f}).",
        *training.notices,
        Terms.of(model.paradigm).forecast(model.expected),
    ]
    if not model.expected.usable:
        remedy = (
            "Calibrate for longer" if training.too_short else "Check the cap, and calibrate again"
        )
        lines.append(f"This model will select nothing. {remedy}.")
    facts = describe_model(model) | {"notices": training.notices}
    if len(ranked) > 1:
        facts["paradigms"] = list(map(describe_model, ranked))
        facts["best_paradigm"] = ranked[0].paradigm
        lines.append(
            f"{ranked[0].paradigm} served this person best. The model is for {model.paradigm}."
        )
        lines += [f"  {each.paradigm}: {each.expected.in_words()}" for each in ranked]
    if not arguments.no_report:
        try:
            training.report().save(page := arguments.output.with_suffix(".html"))
            facts["report"] = str(page)
            lines.append(f"The report is {page}.")
        except ModuleNotFoundError:
            lines.append("There is no report, for that needs bedside-speller[tools].")
    return Outcome(facts, "\n".join(lines))
