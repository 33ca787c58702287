"""From a language's name, or a file of its words, to a vocabulary."""

import re
import unicodedata
from functools import lru_cache
from pathlib import Path

from speller_models.language.language_file import (
    ENGLISH,
    built_in_words,
    load_vocabulary,
    looks_like_language,
)
from speller_models.language.vocabulary import WORD, Vocabulary, compile_counts, count_text
from speller_runtime.errors import InputError
from speller_runtime.text.files import read_text
from speller_runtime.text.languages import built_in_languages, language_called

_SIZE_LIMIT = 64 << 20
_NUMBER = re.compile(r"(?<!\w)\d+(?:[.,' ]\d+)*(?:e[-+]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ]\d{3})+")


def open_language(name: str, folder: Path = Path()) -> Vocabulary | None:
    """The vocabulary for a language's name or code, or for a file in `folder`.

    The file is a `.words` file, a word list or any text. The result is None for "none", and for a
    language that has no built-in words.
    """
    if name.casefold() == "none":
        return None
    if name.casefold() in ("en", "english"):
        return load_vocabulary(ENGLISH)
    try:
        path = folder / name
        if not path.is_file():
            if language := language_called(name):
                words = built_in_words(language.code)
                return load_vocabulary(words) if words.is_file() else None
            raise FileNotFoundError
        compiled = looks_like_language(path)
    except OSError as error:
        codes = ", ".join(language.code for language in built_in_languages())
        raise InputError(
            f"There is no language or file called {name!r}. "
            f"Give {codes}, none, or a word list or text."
        ) from error
    if compiled:
        return load_vocabulary(path)
    return _compile(path, (path.absolute(), path.stat().st_mtime_ns))


@lru_cache(maxsize=1)  # a replay asks again for each recording
def _compile(path: Path, version: object) -> Vocabulary:
    """Compile a word list or a text. `version` only keys the cache."""
    text = unicodedata.normalize("NFC", read_text(path, _SIZE_LIMIT)).lower().replace("’", "'")
    if "\0" in text:
        raise InputError(f"{path} is not plain text. Save it as plain text, in UTF-8.")
    lines = [line for line in text.splitlines() if line.strip(" \t,;")]
    entries = list(filter(None, map(_entry, lines)))
    is_word_list = len(entries) > 0.6 * len(lines)
    words, pairs = (_counts_of_list(entries), {}) if is_word_list else count_text(text)
    vocabulary = compile_counts(words, pairs)
    if not vocabulary.words:
        raise InputError(f"{path} holds no words. Give a text, or a list with a word on each line.")
    return vocabulary


def _entry(line: str) -> tuple[str, float | None] | None:
    """A line of a word list: a word, and perhaps its count, in either order."""
    if len(line) > 100:
        return None
    words = WORD.findall(_NUMBER.sub(" ", line))
    number = _NUMBER.search(line)
    if not number:
        return (words[0], None) if len(words) == 1 else None
    digits = re.sub(r"\D", "", number[0]) if _GROUPED.fullmatch(number[0]) else number[0]
    count = re.match(r"\d+(\.\d+)?(e[-+]?\d\d?)?", digits.replace(",", "."))
    return (words[0], float(count[0])) if count and 0 < len(words) < 3 else None


def _counts_of_list(entries: list[tuple[str, float | None]]) -> dict[str, float]:
    """The counts of a word list's entries.

    A list without counts is taken to be commonest first (1 / rank), unless it is alphabetical.
    """
    counted = [(word, count) for word, count in entries if count is not None]
    if 2 * len(counted) <= len(entries):
        initials = [word[0] for word, _ in entries]
        in_order = sum(map(str.__le__, initials, initials[1:])) > 0.9 * len(initials)
        counted = [(word, 1 if in_order else 1 / n) for n, (word, _) in enumerate(entries, start=1)]
    counts: dict[str, float] = {}
    for word, count in counted:
        counts[word] = counts.get(word, 0) + count
    return counts
