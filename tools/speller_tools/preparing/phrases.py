"""Phrases as the clinician types them, and what the device will make of them."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from speller_runtime.errors import InputError
from speller_runtime.language.headings import is_urgent
from speller_runtime.language.phrases import built_in_file, comment_in, read_phrases, text_of
from speller_runtime.storage.patient_paths import id_of
from speller_runtime.storage.phrase_copy import read_from_stick, without_instructions
from speller_runtime.storage.phrase_files import PHRASES_FILE
from speller_runtime.text.files import read_text
from speller_runtime.text.languages import Language

_SEPARATOR_LINE = "sep="  # a spreadsheet's own first line, as the device's reader tidies it


@dataclass(frozen=True)
class Topic:
    """A heading and its phrases."""

    heading: str
    phrases: tuple[str, ...]
    calls_for_help: bool


def topics_in(typed: str, language: Language, scratch: Path) -> tuple[Topic, ...]:
    """Read typed text as the device reads a phrases.txt, in the folder `scratch`.

    Raises InputError.
    """
    if not typed.strip():
        return ()
    path = scratch / "the list"  # as the reader's messages will call it
    path.write_bytes(typed.encode("utf-8-sig", errors="replace"))
    try:
        phrases = read_phrases(path, language)
    except InputError as error:
        message = str(error).replace(str(path), path.name)
        raise InputError(message[0].upper() + message[1:]) from error
    return tuple(
        Topic(heading, tuple(topic), is_urgent(heading)) for heading, topic in phrases.items()
    )


def comments_in(typed: str) -> list[str]:
    """The lines that the device takes for comments, though they may have been meant as phrases."""
    comments = filter(None, map(comment_in, typed.splitlines()))
    return [each for each in comments if each != _SEPARATOR_LINE]


def built_in_text(language: Language) -> str:
    """The device's own phrases, as text to edit."""
    return text_of(read_phrases(built_in_file(language)))


def text_from_file(path: Path, language: Language, names: Collection[str]) -> str:
    """A file's text to edit, for a patient who has these names. Raises InputError.

    Its author's comments stay in their places, since they may have been meant as phrases.
    """
    owner_id = read_from_stick(path, language).owner_id
    if owner_id and owner_id not in map(id_of, names):
        raise InputError(
            f"{path.name} was copied from another patient. To use it all the same, delete its "
            "first line."
        )
    return without_instructions(read_text(path, code_page=language.code_page))


def phrases_file(topics: Collection[Topic]) -> dict[str, bytes]:
    """The file that gives the device exactly these topics, by its name."""
    text = text_of({topic.heading: topic.phrases for topic in topics})
    return {PHRASES_FILE: text.encode()} if topics else {}
