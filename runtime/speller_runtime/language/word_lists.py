"""From a language's name, or a file of its words, to a vocabulary."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from speller_models.language.language_file import (
    ENGLISH,
    built_in_words,
    load_vocabulary,
    looks_like_language,
)
from speller_models.language.vocabulary import (
    MOST_LETTERS,
    MOST_WORDS,
    Vocabulary,
    compile_counts,
    usual_capitals,
)
from speller_models.language.written_case import WrittenCase, WrittenForm
from speller_runtime.errors import InputError
from speller_runtime.language.case_rules import case_rules
from speller_runtime.language.word_files import left_out, read_counts
from speller_runtime.text.console import tell
from speller_runtime.text.languages import built_in_languages, language_called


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
    """Compile a word list or a text, and tell what was left out. `version` only keys the cache."""
    vocabulary, notices = compile_file(path)
    for notice in notices:
        tell(notice)
    return vocabulary


def compile_file(path: Path) -> tuple[Vocabulary, list[str]]:
    """The vocabulary of a word list or a text, and notices of what was left out."""
    counts = read_counts(path)
    vocabulary = compile_counts(counts.words, counts.pairs)
    if not vocabulary.words:
        raise InputError(f"{path} holds no words. Give a text, or a list with a word on each line.")
    notices = [*counts.notices, *_notices_of_loss(path, counts.words, vocabulary)]
    own_forms = usual_capitals(counts.spellings, vocabulary.case).values()
    forms = [*own_forms, *_built_in_forms(vocabulary)]
    return replace(vocabulary, written=WrittenCase.of(forms, vocabulary.case)), notices


def _built_in_forms(vocabulary: Vocabulary) -> list[WrittenForm]:
    """The capitals of the built-in language that these words are of, if there is one."""
    for language in built_in_languages():
        path = built_in_words(language.code)
        if case_rules(language).are_for(vocabulary) and path.is_file():
            return load_vocabulary(path).written.forms()
    return []


def _notices_of_loss(path: Path, counts: Mapping[str, float], kept: Vocabulary) -> Iterator[str]:
    """A sentence for each reason why words of the file are not in its vocabulary."""
    listed = set(kept.words)
    lost = [word for word, count in counts.items() if count > 0 and word not in listed]
    if too_long := [word for word in lost if len(word) > MOST_LETTERS]:
        yield left_out(path, f"words of over {MOST_LETTERS} letters", too_long)
    if rare := [word for word in lost if len(word) <= MOST_LETTERS]:
        notice = f"{left_out(path, 'words', rare)} There is room for {MOST_WORDS:,}"
        if len(set(counts.values())) > 1:
            yield f"{notice}, so the commonest were kept."
        else:
            yield (
                f"{notice}, and the file does not say which are common, so the shortest were kept. "
                "A text or a list with counts would predict much better."
            )
