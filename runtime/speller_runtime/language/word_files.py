"""Counting the words in a file that somebody saved: a text, a word list or a dictionary."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from speller_models.language.letter_case import LetterCase
from speller_models.language.vocabulary import WORD, Pair, count_text, spellings_in_mid_sentence
from speller_runtime.errors import InputError
from speller_runtime.language.hunspell import affix_file_of, is_hunspell, stems_in
from speller_runtime.text.files import read_text

_SIZE_LIMIT = 64 << 20
_NUMBER = re.compile(r"(?<!\w)\d+(?:[.,' ]\d+)*(?:e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ]\d{3})+")
_UNBREAKABLE_SPACE = re.compile("[\u00a0\u2009\u202f]")  # as between a number's thousands
_HYPHENATED = re.compile(r"[^\W\d]-[^\W\d]")
_LONGEST_LINE = 100  # characters, in a word list
_LEAST_SHARE_OF_ENTRIES = 0.6  # among a word list's lines
_LEAST_IN_ORDER = 0.9  # of an alphabetical list's lines. Each language sorts its accents otherwise.
_MOST_CAPITALISED = 0.9  # of a list's words. Beyond that, its capitals are only a style.
_N_EXAMPLES = 3
_LONGEST_EXAMPLE = 40  # characters


class WordCounts(NamedTuple):
    """What a file says about its words."""

    words: Mapping[str, float]  # in lower case
    pairs: Mapping[Pair, float]
    spellings: Mapping[str, float]  # the words as they are written, where their case tells
    notices: Sequence[str] = ()  # for whoever gave the file


class _Entry(NamedTuple):
    """A line of a word list."""

    word: str
    uses: float | None


def read_counts(path: Path) -> WordCounts:
    """Count a file's words. Raises InputError."""
    affixes = affix_file_of(path)
    text = read_text(path, _SIZE_LIMIT, affixes.encoding)
    text = unicodedata.normalize("NFC", text).replace("’", "'")
    text = _UNBREAKABLE_SPACE.sub(" ", text)
    if "\0" in text:
        raise InputError(f"{path} is not plain text. Save it as plain text, in UTF-8.")
    lines = [line for line in text.splitlines() if line.strip(" \t,;")]
    if is_hunspell(path, lines):
        notice = (
            f"{path.name} is a Hunspell dictionary, so it gives only the stems of words, and not "
            "which are common. A text or a list with counts would predict much better."
        )
        stems = {stem: 1.0 for stem in stems_in(lines, affixes) if WORD.fullmatch(stem)}
        counts = _from_spellings(stems, [notice])
        return counts._replace(words=dict.fromkeys(counts.words, 1.0))
    entries = list(map(_entry, lines))
    usable = list(filter(None, entries))
    if len(usable) <= _LEAST_SHARE_OF_ENTRIES * len(lines):
        words, pairs = count_text(text, LetterCase.of_text(text))
        return WordCounts(words, pairs, spellings_in_mid_sentence(text))
    has_counts = 2 * sum(entry.uses is not None for entry in usable) > len(usable)
    unread = [
        line
        for line, entry in zip(lines[1:], entries[1:], strict=True)  # the first may be a title
        if not entry or (has_counts and entry.uses is None)
    ]
    what = "lines that are not one word" + (" and its count" if has_counts else "")
    notices = [left_out(path, what, unread)] if unread else []
    return _from_spellings(_stated_counts(usable) if has_counts else _by_rank(usable), notices)


def left_out(path: Path, what: str, examples: Sequence[str]) -> str:
    """A sentence that says how many things of a file were not used, with the first few."""
    shown = ", ".join(repr(each[:_LONGEST_EXAMPLE]) for each in examples[:_N_EXAMPLES])
    return f"Left out of {path.name}: {what} ({len(examples):,}), such as {shown}."


def _from_spellings(spellings: Mapping[str, float], notices: Sequence[str]) -> WordCounts:
    case = LetterCase.of_text("".join(spellings))
    words = _summed((case.lower(spelling), count) for spelling, count in spellings.items())
    n_capitalised = sum(spelling[0].isupper() for spelling in spellings)
    case_tells = n_capitalised <= _MOST_CAPITALISED * len(spellings)
    return WordCounts(words, {}, spellings if case_tells else {}, notices)


def _entry(line: str) -> _Entry | None:
    """A line of a word list: a word, and perhaps its count, in either order."""
    if len(line) > _LONGEST_LINE or _HYPHENATED.search(line):
        return None
    words = WORD.findall(_NUMBER.sub(" ", line))
    number = _NUMBER.search(line)
    if not number:
        return _Entry(words[0], None) if len(words) == 1 else None
    digits = re.sub(r"\D", "", number[0]) if _GROUPED.fullmatch(number[0]) else number[0]
    count = re.match(r"\d+(\.\d+)?(e[-+]?\d\d?)?", digits.replace(",", ".").lower())
    return _Entry(words[0], float(count[0])) if count and 0 < len(words) < 3 else None


def _stated_counts(entries: list[_Entry]) -> dict[str, float]:
    """The counts that a list gives, less a spreadsheet's last row of their total."""
    counted = [(word, uses) for word, uses in entries if uses is not None]
    *others, last = (uses for _, uses in counted)
    has_total = len(others) > 1 and math.isclose(last, sum(others))
    return _summed(counted[:-1] if has_total else counted)


def _by_rank(entries: list[_Entry]) -> dict[str, float]:
    """Counts for a list that has none: 1 / rank, unless it is alphabetical."""
    initials = [word[0].lower() for word, _ in entries]
    in_order = sum(map(str.__le__, initials, initials[1:])) > _LEAST_IN_ORDER * len(initials)
    return _summed((word, 1 if in_order else 1 / n) for n, (word, _) in enumerate(entries, start=1))


def _summed(counts: Iterable[tuple[str, float]]) -> dict[str, float]:
    sums: defaultdict[str, float] = defaultdict(float)
    for word, count in counts:
        sums[word] += count
    return sums
