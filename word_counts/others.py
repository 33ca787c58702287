"""The other languages: pyspellchecker's counts, mended by each language's `words.toml`."""

import re
import tomllib
from pathlib import Path

from speller_models.language.vocabulary import Vocabulary, compile_counts
from word_counts.sources import spellchecker_counts

_RANK_OF_ADDED = 150


def compile_language(folder: Path) -> Vocabulary | None:
    if not (counts := spellchecker_counts(folder.name)):
        return None
    path = folder / "words.toml"
    mends = tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}
    usual = sorted(counts.values())[-_RANK_OF_ADDED]
    counts |= {word: max(usual, counts.get(word, 0)) for word in mends.get("added", ())}
    # A * stands for any letters.
    patterns = (re.escape(word).replace(r"\*", ".*") for word in mends.get("unoffered", ()))
    unoffered = re.compile("|".join(patterns))
    return compile_counts({w: n for w, n in counts.items() if not unoffered.fullmatch(w)}, {})
