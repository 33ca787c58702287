"""The `.words` file: the line `SPELLER-WORDS <version>`, a CRC-32 of the rest, and arrays.

A line of JSON gives each array's name, type and shape. The arrays are views of the file's bytes, so
it loads in milliseconds and takes no more memory than its size.
"""

import io
import json
import math
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from speller_models.atomic import write_atomically
from speller_models.errors import ModelError
from speller_models.language.letter_case import without_final_sigma
from speller_models.language.network import Network
from speller_models.language.successors import NgramSuccessors
from speller_models.language.vocabulary import Vocabulary, counted_pairs
from speller_models.language.written_case import WrittenCase

ENGLISH = Path(__file__).with_name("english.words")  # made when the package is built
SIZE_LIMIT = 256 << 20
_MAGIC = b"SPELLER-WORDS"
_FIRST_LINES = {_MAGIC + b" %d\n" % version: version for version in (1, 2)}
HEAD = len(_MAGIC) + 3 + 4  # bytes, with the checksum: enough to identify a file
_ALIGNMENT = 64

_Arrays = dict[str, NDArray[Any]]


class LanguageFile(NamedTuple):
    """A `.words` file's bytes, and the vocabulary read from them."""

    content: bytes
    vocabulary: Vocabulary


def built_in_words(code: str) -> Path:
    """The path of a built-in language's `.words` file, which may not exist."""
    return ENGLISH if code == "en" else ENGLISH.with_stem(code)


def looks_like_language(path: Path) -> bool:
    """Whether the file begins as a `.words` file does. Raises OSError."""
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def save_vocabulary(vocabulary: Vocabulary, path: Path) -> None:
    arrays = _arrays_of(vocabulary)
    index = {name: [array.dtype.str, array.shape] for name, array in arrays.items()}
    body = bytearray(json.dumps(index).encode() + b"\n")
    for array in arrays.values():
        body += bytes(-(HEAD + len(body)) % _ALIGNMENT) + array.tobytes()
    write_atomically(path, max(_FIRST_LINES) + zlib.crc32(body).to_bytes(4) + body)


def is_newer_language(path: Path) -> bool:
    """Whether this is a `.words` file in a newer release's format."""
    try:
        with path.open("rb") as file:
            version = int(file.readline(HEAD).removeprefix(_MAGIC + b" "))
    except (OSError, ValueError):
        return False
    return looks_like_language(path) and version > max(_FIRST_LINES.values())


def load_vocabulary(path: Path) -> Vocabulary:
    return load_language(path).vocabulary


def load_language(path: Path) -> LanguageFile:
    """Read a `.words` file of this version or any earlier one. Raises ModelError."""
    try:
        if path.stat().st_size > SIZE_LIMIT:
            raise ValueError(f"it is over {SIZE_LIMIT >> 20} MB")
        content = path.read_bytes()
        version = _FIRST_LINES.get(content[: HEAD - 4])
        checksum = content[HEAD - 4 : HEAD]
        if version is None or zlib.crc32(memoryview(content)[HEAD:]).to_bytes(4) != checksum:
            raise ValueError("it is damaged, or from a newer version")
        if version == 1:
            return LanguageFile(content, _from_first_version(content[HEAD:]))
        return LanguageFile(content, _from_arrays(_arrays_in(content)))
    except (OSError, ValueError, KeyError, TypeError) as error:
        built_in = path.parent == ENGLISH.parent
        remedy = "Install the speller again." if built_in else "Copy or compile it again."
        raise ModelError(f"{path} cannot be read: {error}. {remedy}") from error


def _arrays_of(vocabulary: Vocabulary) -> _Arrays:
    text = "\n".join([vocabulary.alphabet, *vocabulary.words]).encode()
    arrays: _Arrays = {"text": np.frombuffer(text, np.uint8), "shares": vocabulary.shares}
    arrays["written"] = np.frombuffer(vocabulary.written.lines, np.uint8)
    groups = {"pairs": vocabulary.pairs._asdict(), "triples": vocabulary.triples._asdict()}
    if network := vocabulary.network:
        graph = np.frombuffer(network.graph, np.uint8)
        groups["network"] = {"graph": graph, "spellings": network.spellings}
        groups["weights"] = network.weights
    for group, members in groups.items():
        for name, array in members.items():
            arrays[f"{group}/{name}"] = array
    return arrays


def _arrays_in(content: bytes) -> _Arrays:
    place = content.index(b"\n", HEAD) + 1
    arrays = {}
    for name, (kind, shape) in json.loads(content[HEAD:place]).items():
        place += -place % _ALIGNMENT
        arrays[name] = np.frombuffer(content, kind, math.prod(shape), place).reshape(shape)
        place += arrays[name].nbytes
    return arrays


def _from_arrays(arrays: _Arrays) -> Vocabulary:
    def group(name: str) -> _Arrays:
        return {k.partition("/")[2]: v for k, v in arrays.items() if k.startswith(f"{name}/")}

    alphabet, *words = _alphabet_and_words(arrays["text"])
    pairs, triples = (NgramSuccessors(**group(name)) for name in ("pairs", "triples"))
    network = None
    if parts := group("network"):
        network = Network(parts["graph"].tobytes(), group("weights"), parts["spellings"])
    written = WrittenCase(arrays["written"].tobytes() if "written" in arrays else b"")
    return Vocabulary(words, arrays["shares"], alphabet, pairs, triples, network, written)


def _alphabet_and_words(text: NDArray[np.uint8]) -> list[str]:
    """Earlier files have the final sigma. It is next to the other, so the words stay sorted."""
    return without_final_sigma(text.tobytes().decode()).split("\n")


def _from_first_version(body: bytes) -> Vocabulary:
    stream = io.BytesIO(body)
    text, shares, starts, seconds, counts = (np.load(stream) for _ in range(5))
    alphabet, *words = _alphabet_and_words(text)
    firsts = np.repeat(np.arange(len(words)), np.diff(starts))
    return Vocabulary(words, shares, alphabet, counted_pairs(firsts, seconds, counts))
