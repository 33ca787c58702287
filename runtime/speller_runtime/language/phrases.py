"""A file of care phrases, as a family writes it or the device does."""

import hashlib
import json
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.language.headings import headings_among, is_urgent, may_be_heading
from speller_runtime.text.files import read_text
from speller_runtime.text.languages import ENGLISH, Language, built_in_languages

Phrases = Mapping[str, Sequence[str]]  # by heading

DEFAULT_PHRASES = Path(__file__).with_name("phrases.txt")
LONGEST_PHRASE = 200
MOST_PHRASES = 500
# A phrase has the same recording with or without these at its ends. A question sounds different.
OUTER_MARKS = " .,!…¡"
_COMMENTS = "#", "sep="
_RICH_TEXT = "{\\rtf"
_VERBATIM = "`"  # a line between two of these is a phrase, whatever it looks like
# The fingerprints of the built-in phrases of earlier releases, one for each language.
_FORMER_BUILT_IN = (
    *("719624f351e46da6", "f9ff3a98fabba991", "02a7b4760e7ef936", "6800db6848b87cd8"),
    *("2720bab2e887a912", "d18936ccb7235b2f", "e78498009ba94512", "96fd084de249d6a4"),
)


def read_phrases(path: Path, language: Language = ENGLISH) -> Phrases:
    """Read a file of one phrase a line, under [headings].

    Raises InputError. `language` decides the code page of a file that is not in Unicode.
    """
    lines = _lines_of(path, language)
    headings = headings_among([_VERBATIM if _is_verbatim(line) else line for line in lines])
    heading = language.of(Text("Phrases"))
    phrases: dict[str, dict[str, None]] = {}  # each topic is an ordered set
    for index, line in enumerate(lines):
        if index in headings:
            heading = headings[index]
        elif line:
            phrases.setdefault(heading, {})[_phrase_in(line)] = None
    if not 0 < sum(map(len, phrases.values())) <= MOST_PHRASES:
        raise InputError(
            Text(
                "{file} must hold 1 to {most} phrases, one a line.",
                file=path.name,
                most=MOST_PHRASES,
            )
        )
    return {heading: list(topic) for heading, topic in phrases.items()}


def _lines_of(path: Path, language: Language) -> list[str]:
    """The file's lines, tidied and without the comments. Raises InputError."""
    lines = []
    text = read_text(path, code_page=language.code_page)
    for number, raw in enumerate(text.splitlines(), start=1):
        if comment_in(raw):
            continue
        line = _tidy(raw)
        if any(map(_is_unreadable, line)) or line.startswith(_RICH_TEXT):
            raise InputError(
                Text("{file} is not plain text. Save it as plain text, in UTF-8.", file=path.name)
            )
        if len(_phrase_in(line)) > LONGEST_PHRASE:
            raise InputError(
                Text(
                    "Line {number} of {file} is too long. Split it in two.",
                    number=number,
                    file=path.name,
                )
            )
        lines.append(line)
    return lines


def comment_in(line: str) -> str:
    """The line, tidied, if the reader passes over it as a comment. Otherwise an empty string."""
    tidied = _tidy(line)
    return tidied if tidied.startswith(_COMMENTS) else ""


def built_in_file(language: Language) -> Path:
    """The language's own file of phrases, or else the English one."""
    own = language.folder / DEFAULT_PHRASES.name
    return own if own.is_file() else DEFAULT_PHRASES


def is_built_in(phrases: Phrases) -> bool:
    """Whether these are some language's built-in phrases, unchanged, of this release or another."""
    if fingerprint_of(phrases) in _FORMER_BUILT_IN:
        return True
    return any(phrases == read_phrases(built_in_file(each)) for each in built_in_languages())


def fingerprint_of(phrases: Phrases) -> str:
    """A short hash of the topics and their phrases, which does not depend on how they are saved."""
    return hashlib.sha256(json.dumps(dict(phrases)).encode()).hexdigest()[:16]


def sentences_in(phrases: Phrases) -> list[str]:
    return [phrase for topic in phrases.values() for phrase in topic]


def as_phrase(typed: str) -> str:
    """Typed text as a file of phrases can hold it: one line, with single spaces, in NFC."""
    readable = (each for each in typed if each.isspace() or not _is_unreadable(each))
    return _as_one_line("".join(readable))


def text_of(phrases: Phrases) -> str:
    """The content of a file that `read_phrases` reads as exactly these phrases."""
    topics = ([f"[{heading}]", *map(_line_for, topic), "\n"] for heading, topic in phrases.items())
    return "".join(map("\n".join, topics))


def _line_for(phrase: str) -> str:
    is_misread = phrase.startswith((*_COMMENTS, _RICH_TEXT)) or may_be_heading(phrase)
    is_altered = _phrase_in(_tidy(phrase)) != phrase
    return f"{_VERBATIM}{phrase}{_VERBATIM}" if is_misread or is_altered else phrase


def _phrase_in(line: str) -> str:
    return line[1:-1].strip() if _is_verbatim(line) else line


def _is_verbatim(line: str) -> bool:
    return line.startswith(_VERBATIM) and line.endswith(_VERBATIM) and bool(line[1:-1].strip())


def _is_unreadable(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs") or character == "\ufffd"


def _as_one_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text.replace("\ufeff", "")).split())


def _tidy(line: str) -> str:
    """Undo what a spreadsheet adds: empty cells, and quotation marks."""
    line = _as_one_line(line).rstrip(";, ")
    if len(line) > 1 and line[0] == line[-1] == '"':
        return line[1:-1].replace('""', '"').strip()
    return line


def urgent_phrases(phrases: Phrases) -> list[str]:
    """The phrases that also call for help, which are those under an urgent heading."""
    return [phrase for heading in filter(is_urgent, phrases) for phrase in phrases[heading]]
