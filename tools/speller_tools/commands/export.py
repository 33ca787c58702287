"""`speller export`: put a model on a USB stick, or turn it into ONNX."""

import argparse
from pathlib import Path

from speller_models import load_model
from speller_models.atomic import write_atomically
from speller_runtime.commands import Outcome
from speller_runtime.errors import InputError, writing_to
from speller_tools.exporting import as_onnx, file_name, only_stick, write_verified


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="M")
    about = "a folder, a .speller or an .onnx file (default: the one USB stick)"
    add("to", type=Path, nargs="?", metavar="TO", help=about)
    add("-o", "--output", type=Path, metavar="TO", help="the same")
    add("--onnx", action="store_true", help="make the copy run through onnxruntime")


def main(arguments: argparse.Namespace) -> Outcome:
    model = load_model(arguments.model)
    path = arguments.to or arguments.output or only_stick()
    if path.is_dir():
        path /= file_name(model)
    if path.suffix.lower() not in (".speller", ".onnx"):
        raise InputError(f"There is no folder {path}. Check that the stick is in, or name a file.")
    if path.suffix.lower() == ".speller":
        write_verified(as_onnx(model) if arguments.onnx else model, path)
        text = f"Wrote {path}, and loaded it as the device will. Eject the stick before pulling it."
        return Outcome({"file": str(path), "verified": True}, text)
    graph = as_onnx(model).graph
    assert graph
    with writing_to(path):
        write_atomically(path, graph.content)
    return Outcome({"file": str(path)}, f"Wrote the classifier alone to {path}.")
