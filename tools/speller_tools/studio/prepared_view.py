"""What the page shows of a patient's phrases, words and voice: all that was understood of them."""

from typing import Any

from speller_models.schema import to_plain
from speller_runtime.language.phrases import built_in_file, read_phrases, sentences_in
from speller_tools.preparing.phrases import comments_in
from speller_tools.preparing.voices import phrases_of
from speller_tools.preparing.words import TypedWords, words_in
from speller_tools.studio.preparation import language_of
from speller_tools.studio.prepared import Prepared


def view_of(prepared: Prepared) -> dict[str, Any]:
    words_problem = prepared.words_problem
    plain: dict[str, Any] = to_plain(prepared)
    return plain | {
        "version": prepared.version,
        "comments": comments_in(prepared.phrases),
        "typed_words": to_plain(TypedWords() if words_problem else words_in(prepared.words)),
        "words_problem": words_problem,
        "recordings": _recordings(prepared) if prepared.recordings else [],
    }


def _recordings(prepared: Prepared) -> list[dict[str, str]]:
    """Each recording's file, and the phrase that it is named after, if any."""
    sentences = [phrase for topic in prepared.topics for phrase in topic.phrases]
    if not prepared.phrases.strip():
        sentences = sentences_in(read_phrases(built_in_file(language_of(prepared))))
    files = [each.file for each in prepared.recordings]
    phrases = phrases_of([file.name for file in files], sentences)
    return [to_plain(file) | {"phrase": phrases.get(file.name, "")} for file in files]
