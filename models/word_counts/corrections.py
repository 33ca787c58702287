"""A language's `words.toml`, which corrects the sources."""

import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import NamedTuple

_CERTAIN = 1000  # as a count of lines in `sentences.txt`


class Corrections(NamedTuple):
    """The entries of the file."""

    added: tuple[str, ...] = ()  # everyday and care words, commonest first
    unoffered: tuple[str, ...] = ()  # coarse words, in which a * stands for any letters
    written: str = ""  # words whose capitals the dictionaries have wrong, as they should be

    @classmethod
    def read(cls, folder: Path) -> "Corrections":
        path = folder / "words.toml"
        return cls(**tomllib.loads(path.read_text("utf-8"))) if path.is_file() else cls()

    @property
    def spellings(self) -> Counter[str]:
        """The `written` words, as counts that outweigh any others."""
        return Counter(dict.fromkeys(self.written.split(), _CERTAIN))

    @property
    def coarse(self) -> re.Pattern[str]:
        return re.compile("|".join(re.escape(w).replace(r"\*", ".*") for w in self.unoffered))
