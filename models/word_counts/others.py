"""The other languages: pyspellchecker's counts, mended by each language's `words.toml`."""

import re
import tomllib
from pathlib import Path

from speller_models.language.vocabulary import Vocabulary, compile_counts
from word_counts.sources import spellchecker_counts

_FIRST_RANK, _RANKS_APART = 20, 4  # of the added words, which are listed commonest first


def compile_language(folder: Path) -> Vocabulary | None:
    if not (counts := spellchecker_counts(folder.name)):
        return None
    path = folder / "words.toml"
    mends = tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}
    by_rank = sorted(counts.values(), reverse=True)[_FIRST_RANK::_RANKS_APART]
    for word, count in zip(mends.get("added", ()), by_rank, strict=False):
        counts[word] = max(count, counts.get(word, 0))
    # A * stands for any letters.
    patterns = (re.escape(word).replace(r"\*", ".*") for word in mends.get("unoffered", ()))
    unoffered = re.compile("|".join(patterns))
    return compile_counts({w: n for w, n in counts.items() if not unoffered.fullmatch(w)}, {})
