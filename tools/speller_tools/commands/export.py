"""`speller export`: put a model on a USB stick, or turn it into ONNX."""

import argparse
from pathlib import Path

from speller_models import load_model
from speller_runtime.commands import Outcome
from speller_runtime.errors import InputError
from speller_tools.exporting import as_onnx, only_stick, write_beside_others, write_verified
from speller_tools.stick_writing import write_files
from speller_tools.sticks import Stick, is_folder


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
    copy = as_onnx(model) if arguments.onnx else model
    if is_folder(path):
        path = write_beside_others(copy, path)
    elif path.suffix.lower() not in (".speller", ".onnx"):
        raise InputError(f"There is no folder {path}. Check that the stick is in, or name a file.")
    elif not is_folder(path.parent):
        raise InputError(f"There is no folder {path.parent}. Make it, or put the stick in.")
    elif path.suffix.lower() == ".speller":
        write_verified(copy, path)
    else:
        graph = as_onnx(model).graph
        assert graph
        write_files(Stick(path.parent), {path: graph.content})
        return Outcome({"file": str(path)}, f"Wrote the classifier alone to {path}.")
    text = f"Wrote and checked {path}. Eject the stick before pulling it."
    return Outcome({"file": str(path), "verified": True}, text)
