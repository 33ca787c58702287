"""The `.words` file: the line `SPELLER-WORDS <version>`, a CRC-32 of the rest, and arrays.

A line of JSON gives each array's name, type and shape. The arrays are views of the file's bytes, so
it loads in milliseconds. A built-in file is memory-mapped, so only the parts in use are resident.
"""

import io
import json
import math
import mmap
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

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
_CHUNK = 1 << 16  # bytes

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
    """Read a `.words` file of this version or any earlier one. Raises ModelError."""
    if not _is_built_in(path):  # a mapped file that is overwritten or unplugged kills the process
        return load_language(path).vocabulary
    with _opened(path) as file:
        version = _checked_version(file)
        return _vocabulary_in(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), version)


def load_language(path: Path) -> LanguageFile:
    """Read the whole of a `.words` file into memory. Raises ModelError."""
    with _opened(path) as file:
        content = file.read()
        version = _checked_version(io.BytesIO(content))
        return LanguageFile(content, _vocabulary_in(content, version))


def _is_built_in(path: Path) -> bool:
    return path.parent == ENGLISH.parent


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    """The open file. Any fault in reading or parsing it becomes a ModelError."""
    try:
        if path.stat().st_size > SIZE_LIMIT:
            raise ValueError(f"it is over {SIZE_LIMIT >> 20} MB")
        with path.open("rb") as file:
            yield file
    except (OSError, ValueError, KeyError, TypeError) as error:
        remedy = "Install the speller again." if _is_built_in(path) else "Copy or compile it again."
        raise ModelError(f"{path} cannot be read: {error}. {remedy}") from error


def _checked_version(file: BinaryIO) -> int:
    """The format's version. Raises ValueError if that is unknown, or the checksum is wrong."""
    head = file.read(HEAD)
    version = _FIRST_LINES.get(head[: HEAD - 4])
    checksum = 0
    while chunk := file.read(_CHUNK):
        checksum = zlib.crc32(chunk, checksum)
    if version is None or checksum.to_bytes(4) != head[HEAD - 4 :]:
        raise ValueError("it is damaged, or from a newer version")
    return version


def _vocabulary_in(content: bytes | mmap.mmap, version: int) -> Vocabulary:
    if version == 1:
        return _from_first_version(content[HEAD:])
    return _from_arrays(_arrays_in(content))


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


def _arrays_in(content: bytes | mmap.mmap) -> _Arrays:
    place = content.find(b"\n", HEAD) + 1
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
