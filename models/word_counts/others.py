"""The other languages: pyspellchecker's counts, corrected by each language's `words.toml`."""

import re
import tomllib
from pathlib import Path

from speller_models.language.vocabulary import Vocabulary, compile_counts
from word_counts.sources import spellchecker_counts

# The added words are listed commonest first. They take the counts of ranks 20, 24, 28 and so on.
_FIRST_RANK = 20
_RANKS_APART = 4


def compile_language(folder: Path) -> Vocabulary | None:
    """The vocabulary for a folder of `locales`, or None if pyspellchecker lacks that language."""
    if not (counts := spellchecker_counts(folder.name)):
        return None
    path = folder / "words.toml"
    corrections = tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}
    by_rank = sorted(counts.values(), reverse=True)[_FIRST_RANK::_RANKS_APART]
    for word, count in zip(corrections.get("added", ()), by_rank, strict=False):
        counts[word] = max(count, counts.get(word, 0))
    # A * stands for any letters.
    patterns = (re.escape(word).replace(r"\*", ".*") for word in corrections.get("unoffered", ()))
    unoffered = re.compile("|".join(patterns))
    return compile_counts({w: n for w, n in counts.items() if not unoffered.fullmatch(w)}, {})
