"""A pretrained model's tokenizer, read by the tokenizers library."""

import json
from pathlib import Path
from typing import Any

import tokenizers

FILES = ["tokenizer.json", "vocab.json", "merges.txt"]
_AS_IN_GPT2 = {"type": "ByteLevel", "add_prefix_space": False, "trim_offsets": True}
_FIRST_WORD = "I"


class Tokenizer:
    """Encodes text, by a folder's tokenizer.json, or else its vocab.json and merges.txt."""

    def __init__(self, folder: Path) -> None:
        description = {"pre_tokenizer": _AS_IN_GPT2} | _description_in(folder)
        self._compiled = tokenizers.Tokenizer.from_str(json.dumps(description)).compile()
        self.n_tokens = max(self._compiled.get_vocab().values()) + 1
        self._n_before = len(self.encode(_FIRST_WORD))

    def encode(self, text: str) -> list[int]:
        """The tokens of a text from its start, without any special ones."""
        return list(self._compiled.encode(text, add_special_tokens=False).ids)

    def encode_after_a_word(self, text: str) -> list[int]:
        """The tokens of a text that goes on from a word.

        They may differ from `encode`'s, since some tokenizers put a space before every text.
        """
        return self.encode(_FIRST_WORD + text)[self._n_before :]


def _description_in(folder: Path) -> dict[str, Any]:
    if (folder / "tokenizer.json").exists() or not (folder / "vocab.json").exists():
        return dict(json.loads((folder / "tokenizer.json").read_text("utf-8-sig")))
    tokens = json.loads((folder / "vocab.json").read_text("utf-8-sig"))
    lines = (folder / "merges.txt").read_text("utf-8-sig").split("\n")
    merges = [line for line in lines if line and not line.startswith("#version")]
    return {"model": {"type": "BPE", "vocab": tokens, "merges": merges}}
