"""`speller language`: compile a text or a word list into a file for word prediction."""

import argparse
from dataclasses import replace
from importlib.metadata import entry_points
from pathlib import Path

from speller_models.language.language_file import looks_like_language, save_vocabulary
from speller_models.language.network import Network
from speller_models.language.vocabulary import Vocabulary
from speller_runtime.commands import Outcome
from speller_runtime.errors import InputError, writing_to
from speller_runtime.language.word_lists import open_language
from speller_runtime.text.console import tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    about = "a text, or a word list with or without counts (default with --neural: en)"
    add("file", nargs="?", metavar="FILE", help=about)
    about = "add a model of Llama's or GPT-2's design, from Hugging Face or a folder"
    add("--neural", metavar="NAME", help=about)
    add("-o", "--output", type=Path, required=True, metavar="NAME.words")


def main(arguments: argparse.Namespace) -> Outcome:
    output = arguments.output
    neural = arguments.neural
    vocabulary = open_language(arguments.file or ("en" if neural else "none"))
    if vocabulary is None or (
        output.suffix != ".words" and (not neural or _is_another_kind_of_file(output))
    ):
        raise InputError(
            "Give a file of words to read or --neural, and an output whose name ends in .words."
        )
    if neural:
        vocabulary = replace(vocabulary, network=_network(vocabulary, neural))
    with writing_to(output):
        save_vocabulary(vocabulary, output)
    if output.suffix != ".words":
        tell(f"The device finds {output.name} on a stick only if its name ends in .words.")
    n_words = len(vocabulary.words)
    n_pairs = len(vocabulary.pairs.words)
    commonest = vocabulary.commonest(8)
    text = f"Saved {output}: {n_words} words and {n_pairs} pairs. Commonest: {' '.join(commonest)}."
    if vocabulary.network:
        text += f"\nIt holds a neural network, and takes {output.stat().st_size / 1e6:.3g} MB."
    facts = {"words": n_words, "pairs": n_pairs, "neural": vocabulary.network is not None}
    return Outcome({**facts, "alphabet": vocabulary.alphabet, "commonest": commonest}, text)


def _is_another_kind_of_file(output: Path) -> bool:
    """Whether `output` holds something other than a language, which must not be overwritten."""
    with writing_to(output):
        return output.is_file() and output.stat().st_size > 0 and not looks_like_language(output)


def _network(vocabulary: Vocabulary, name: str) -> Network:
    remedy = "Install bedside-speller[tools] on a laptop, and make the file there."
    try:
        for entry in entry_points(group="speller.networks"):
            network: Network = entry.load()(vocabulary, name)
            return network
    except ModuleNotFoundError as error:
        raise InputError(f"--neural needs {error.name}, which is missing. {remedy}") from error
    raise InputError(f"--neural needs the laptop's tools. {remedy}")
