"""GPT-2's tokenizer, for plain words and sentences.

The tokenizers library would do, but no one call encodes in both its versions 0 and 1.
"""

import json
import math
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

_PIECES = re.compile(r"'(?:[stmd]|re|ve|ll)| ?[^\W\d_]+| ?[^\s\w]+")
# Its tables write a printable byte as itself, and the others as the characters from U+0100 on.
_UNPRINTABLE = [*range(0x21), *range(0x7F, 0xA1), 0xAD]
_STAND_INS = {byte: 0x100 + place for place, byte in enumerate(_UNPRINTABLE)}


class BytePairs:
    """A byte-pair encoder, read from a model's tokenizer.json, or vocab.json and merges.txt."""

    def __init__(self, folder: Path) -> None:
        merges: Sequence[str | list[str]]
        if (whole := folder / "tokenizer.json").exists():
            model = json.loads(whole.read_text("utf-8"))["model"]
            self.tokens: dict[str, int] = model["vocab"]
            merges = model["merges"]
        else:
            self.tokens = json.loads((folder / "vocab.json").read_text("utf-8"))
            merges = (folder / "merges.txt").read_text("utf-8").split("\n")
        pairs = (each.split(" ") if isinstance(each, str) else each for each in merges)
        self._ranks = {tuple(pair): rank for rank, pair in enumerate(pairs)}

    def encode(self, text: str) -> list[int]:
        """The text's token numbers. Anything that has no token is left out."""
        parts = (part for piece in _PIECES.findall(text) for part in self._merged(piece))
        return [self.tokens[part] for part in parts if part in self.tokens]

    def _merged(self, piece: str) -> list[str]:
        """Split a word into bytes, and merge the best-ranked pair until none can be merged."""
        parts = list(piece.encode().decode("latin-1").translate(_STAND_INS))
        while ranks := [self._ranks.get(pair, math.inf) for pair in pairwise(parts)]:
            if min(ranks) == math.inf:
                break
            place = ranks.index(min(ranks))
            parts[place : place + 2] = [parts[place] + parts[place + 1]]
        return parts
