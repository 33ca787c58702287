"""The copy of a patient's phrases that is left on a stick, for the family to edit.

Its first line is a comment that says whose they are, and what they were. So a copy that nobody has
edited is never offered, and an edited one is not taken for another patient's.
"""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from speller_models.atomic import write_atomically
from speller_runtime.errors import InputError
from speller_runtime.language.phrases import (
    Phrases,
    built_in_file,
    comment_in,
    fingerprint_of,
    read_phrases,
    text_of,
)
from speller_runtime.text.files import read_text
from speller_runtime.text.languages import Language, built_in_languages

_MARK = re.compile(r"# speller-copy ([0-9a-f]{16})(?:-([0-9a-f]{8}))?")


class PhrasesOnStick(NamedTuple):
    """What a phrases.txt on a stick holds."""

    phrases: Phrases
    owner_id: str  # empty unless it was copied from a patient who has a name
    is_untouched_copy: bool


def read_from_stick(path: Path, language: Language) -> PhrasesOnStick:
    """Read any phrases.txt, with or without the mark. Raises InputError."""
    phrases = read_phrases(path, language)
    mark = _MARK.search(read_text(path, code_page=language.code_page))
    fingerprint, owner_id = mark.groups("") if mark else ("", "")
    return PhrasesOnStick(phrases, owner_id, fingerprint == fingerprint_of(phrases))


def copy_phrases(phrases: Phrases, owner_id: str, language: Language, path: Path) -> None:
    """Write the copy, with the instructions that head the language's built-in file.

    A file that is already there stays, unless it is a copy that nobody has edited.
    """
    if path.exists() and not _is_untouched_copy(path, language):
        return
    mark = f"# speller-copy {fingerprint_of(phrases)}-{owner_id}".rstrip("-")
    lines = mark, *_instructions(language), "", text_of(phrases)
    write_atomically(path, "\n".join(lines).encode())


def without_instructions(text: str) -> str:
    """The text without the mark and the instructions that the speller itself put into it."""
    own = {comment_in(line) for each in built_in_languages() for line in _instructions(each)}
    unmarked = _MARK.sub("", text).splitlines()
    return "\n".join(line for line in unmarked if comment_in(line) not in own).strip()


def _instructions(language: Language) -> list[str]:
    return list(filter(comment_in, built_in_file(language).read_text("utf-8").splitlines()))


def _is_untouched_copy(path: Path, language: Language) -> bool:
    with suppress(InputError):
        return read_from_stick(path, language).is_untouched_copy
    return False
