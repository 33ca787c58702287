"""The family's file of care phrases."""

import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from speller_models.atomic import write_atomically
from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.language.headings import headings_among, is_urgent
from speller_runtime.text.files import read_text
from speller_runtime.text.languages import ENGLISH, Language, built_in_languages

Phrases = Mapping[str, Sequence[str]]  # by heading

DEFAULT_PHRASES = Path(__file__).with_name("phrases.txt")
_LONGEST_PHRASE = 200
_MOST_PHRASES = 500


def read_phrases(path: Path, language: Language = ENGLISH) -> Phrases:
    """Read a file of one phrase a line, under [headings].

    Raises InputError. `language` decides the code page of a file that is not in Unicode.
    """
    lines = _lines_of(path, language)
    headings = headings_among(lines)
    heading = language.of(Text("Phrases"))
    phrases: dict[str, dict[str, None]] = {}  # each topic is an ordered set
    for index, line in enumerate(lines):
        if index in headings:
            heading = headings[index]
        elif line:
            phrases.setdefault(heading, {})[line] = None
    if not 0 < sum(map(len, phrases.values())) <= _MOST_PHRASES:
        raise InputError(
            Text(
                "{file} must hold 1 to {most} phrases, one a line.",
                file=path.name,
                most=_MOST_PHRASES,
            )
        )
    return {heading: list(topic) for heading, topic in phrases.items()}


def _lines_of(path: Path, language: Language) -> list[str]:
    """The file's lines, tidied and without the comments. Raises InputError."""
    lines = []
    text = read_text(path, code_page=language.code_page)
    for number, raw in enumerate(text.splitlines(), start=1):
        line = _tidy(raw)
        if line.startswith(("#", "sep=")):
            continue
        unreadable = any(unicodedata.category(c) == "Cc" or c == "\ufffd" for c in line)
        if unreadable or line.startswith("{\\rtf"):
            raise InputError(
                Text("{file} is not plain text. Save it as plain text, in UTF-8.", file=path.name)
            )
        if len(line) > _LONGEST_PHRASE:
            raise InputError(
                Text(
                    "Line {number} of {file} is too long. Split it in two.",
                    number=number,
                    file=path.name,
                )
            )
        lines.append(line)
    return lines


def built_in_file(language: Language) -> Path:
    """The language's own file of phrases, or else the English one."""
    own = language.folder / DEFAULT_PHRASES.name
    return own if own.is_file() else DEFAULT_PHRASES


def is_built_in(phrases: Phrases) -> bool:
    """Whether these are some language's built-in phrases, unchanged."""
    return any(phrases == read_phrases(built_in_file(each)) for each in built_in_languages())


def write_phrases(phrases: Phrases, path: Path) -> None:
    topics = ("\n".join([f"[{heading}]", *lines, "\n"]) for heading, lines in phrases.items())
    write_atomically(path, "".join(topics).encode())


def _tidy(line: str) -> str:
    """Undo what a spreadsheet adds: empty cells, and quotation marks."""
    line = " ".join(unicodedata.normalize("NFC", line).replace("\ufeff", "").split())
    line = line.rstrip(";, ")
    if len(line) > 1 and line[0] == line[-1] == '"':
        return line[1:-1].replace('""', '"').strip()
    return line


def urgent_phrases(phrases: Phrases) -> list[str]:
    """The phrases that also call for help, which are those under an urgent heading."""
    return [phrase for heading in filter(is_urgent, phrases) for phrase in phrases[heading]]
