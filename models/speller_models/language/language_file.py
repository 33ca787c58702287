"""The `.words` file: the line `SPELLER-WORDS <version>`, a CRC-32 of the rest, and arrays.

A line of JSON gives each array's name, type and shape. They are used where they lie, so the file
loads in milliseconds and takes no more memory than its size.
"""

import io
import json
import math
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speller_models.atomic import write_atomically
from speller_models.errors import ModelError
from speller_models.language.followers import Followers
from speller_models.language.network import Network
from speller_models.language.vocabulary import Vocabulary, counted_pairs

ENGLISH = Path(__file__).with_name("english.words")  # made when the package is built
SIZE_LIMIT = 256 << 20
_MAGIC = b"SPELLER-WORDS"
_FIRST_LINES = {_MAGIC + b" %d\n" % version: version for version in (1, 2)}
_HEAD = len(_MAGIC) + 3 + 4
_ALIGNMENT = 64

_Arrays = dict[str, NDArray[Any]]


def looks_like_language(path: Path) -> bool:
    """Raises OSError."""
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def save_vocabulary(vocabulary: Vocabulary, path: Path) -> None:
    arrays = _arrays_of(vocabulary)
    index = {name: [array.dtype.str, array.shape] for name, array in arrays.items()}
    body = bytearray(json.dumps(index).encode() + b"\n")
    for array in arrays.values():
        body += bytes(-len(body) % _ALIGNMENT) + array.tobytes()
    write_atomically(path, max(_FIRST_LINES) + zlib.crc32(body).to_bytes(4) + body)


def load_vocabulary(path: Path) -> Vocabulary:
    """Of this version or any earlier one."""
    try:
        with path.open("rb", buffering=0) as file:  # a buffer would mean a second copy
            if path.stat().st_size > SIZE_LIMIT:
                raise ValueError(f"it is over {SIZE_LIMIT >> 20} MB")
            head, body = file.read(_HEAD), file.readall()
        version = _FIRST_LINES.get(head[:-4])
        if version is None or zlib.crc32(body).to_bytes(4) != head[-4:]:
            raise ValueError("it is damaged, or from a newer version")
        return _from_first_version(body) if version == 1 else _from_arrays(_arrays_in(body))
    except (OSError, ValueError, KeyError, TypeError) as error:
        remedy = "Install the speller again." if path == ENGLISH else "Copy or compile it again."
        raise ModelError(f"{path} cannot be read: {error}. {remedy}") from error


def _arrays_of(vocabulary: Vocabulary) -> _Arrays:
    text = "\n".join([vocabulary.alphabet, *vocabulary.words]).encode()
    arrays: _Arrays = {"text": np.frombuffer(text, np.uint8), "shares": vocabulary.shares}
    groups = {"pairs": vocabulary.pairs._asdict(), "triples": vocabulary.triples._asdict()}
    if network := vocabulary.network:
        graph = np.frombuffer(network.graph, np.uint8)
        groups["network"] = {"graph": graph, "spellings": network.spellings}
        groups["weights"] = network.weights
    return arrays | {f"{name}/{k}": each for name in groups for k, each in groups[name].items()}


def _arrays_in(body: bytes) -> _Arrays:
    place, arrays = body.index(b"\n") + 1, {}
    for name, (kind, shape) in json.loads(body[:place]).items():
        place += -place % _ALIGNMENT
        arrays[name] = np.frombuffer(body, kind, math.prod(shape), place).reshape(shape)
        place += arrays[name].nbytes
    return arrays


def _from_arrays(arrays: _Arrays) -> Vocabulary:
    def group(name: str) -> _Arrays:
        return {k.partition("/")[2]: v for k, v in arrays.items() if k.startswith(f"{name}/")}

    alphabet, *words = arrays["text"].tobytes().decode().split("\n")
    pairs, triples = (Followers(**group(name)) for name in ("pairs", "triples"))
    network = None
    if parts := group("network"):
        network = Network(parts["graph"].tobytes(), group("weights"), parts["spellings"])
    return Vocabulary(words, arrays["shares"], alphabet, pairs, triples, network)


def _from_first_version(body: bytes) -> Vocabulary:
    stream = io.BytesIO(body)
    text, shares, starts, seconds, counts = (np.load(stream) for _ in range(5))
    alphabet, *words = text.tobytes().decode().split("\n")
    firsts = np.repeat(np.arange(len(words)), np.diff(starts))
    return Vocabulary(words, shares, alphabet, counted_pairs(firsts, seconds, counts))
