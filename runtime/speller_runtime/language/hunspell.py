"""Reading the stems of a Hunspell dictionary, whose lines are like `window/SM po:noun`."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from speller_runtime.text.files import read_text

_AFFIX_SIZE_LIMIT = 32 << 20
_TYPICAL_ENTRY = re.compile(r"[^\s/]+(?P<flags>/[^\s/]+)?(?:\t|\s\w\w:|\s*$)")
_ENTRY = re.compile(r"([^\t/]*?)(?:/(\S*)|\t|\s+\w\w:|\s*$)")
_LEAST_TYPICAL = 0.6  # of the lines. The rest are comments, or entries of several words.
_LEAST_FLAGGED = 0.3  # of the lines, in a file with neither the name nor the first line's count
# The directives whose flag marks a misspelling, or a stem that is no word by itself.
_NO_WORD_DIRECTIVES = "FORBIDDENWORD", "NEEDAFFIX", "NOSUGGEST", "ONLYINCOMPOUND"
_FLAG_PATTERNS = {"long": "..", "num": r"\d+"}  # by the FLAG directive. Else it is one character.


class AffixFile(NamedTuple):
    """What the `.aff` file beside a dictionary says about reading it."""

    encoding: str = ""
    flag_pattern: str = "."
    no_word_flags: frozenset[str] = frozenset()


def affix_file_of(dictionary: Path) -> AffixFile:
    """The dictionary's affix file, or the defaults if it has none. Raises InputError."""
    path = dictionary.with_suffix(".aff")
    if not (_is_named_dic(dictionary) and path.is_file()):
        return AffixFile()
    declared = _directives_in(read_text(path, _AFFIX_SIZE_LIMIT, "latin-1")).get("SET", "")
    encoding = declared.removeprefix("microsoft-")
    directives = _directives_in(read_text(path, _AFFIX_SIZE_LIMIT, encoding))
    flags = frozenset(directives[name] for name in _NO_WORD_DIRECTIVES if name in directives)
    if "AF" in directives:  # the dictionary then has numbers that stand for sets of flags
        flags = frozenset()
    return AffixFile(encoding, _FLAG_PATTERNS.get(directives.get("FLAG", ""), "."), flags)


def is_hunspell(path: Path, lines: Sequence[str]) -> bool:
    """Whether these are a Hunspell dictionary's lines, under whatever name it was saved."""
    entries = list(filter(None, map(_TYPICAL_ENTRY.match, lines)))
    if len(entries) <= _LEAST_TYPICAL * len(lines):
        return False
    is_declared = _is_named_dic(path) or lines[0].strip().isdecimal()
    n_flagged = sum(bool(entry["flags"]) for entry in entries)
    return n_flagged > (0 if is_declared else _LEAST_FLAGGED * len(lines))


def stems_in(lines: Sequence[str], affixes: AffixFile) -> Iterator[str]:
    """The entries without their flags and fields, less those that the flags rule out."""
    for match in filter(None, map(_ENTRY.match, lines)):
        stem, flags = match.groups("")
        if affixes.no_word_flags.isdisjoint(re.findall(affixes.flag_pattern, flags)):
            yield stem.strip()


def _directives_in(text: str) -> dict[str, str]:
    return dict(re.findall(r"^([A-Z]+)[ \t]+(\S+)", text, re.MULTILINE))


def _is_named_dic(path: Path) -> bool:
    return path.suffix.lower() == ".dic"
