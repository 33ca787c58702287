"""Respelling a text, so that espeak-ng says initials letter by letter and all else as words.

Left to itself it reads IV as a Roman four and ALS as a word, but spells out IT and US.
"""

import re
from functools import partial

from speller_runtime.text.languages import Language, language_called

_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)*")
_ELIDED = re.compile(r"\w+'(?=\w\w)")  # as in l'IRM
_ENDING = re.compile(r"'?s$", re.IGNORECASE)  # of a plural or a possessive
_NO_WORD_FOLLOWS = re.compile(r"-|\s*(?:[.,?!]|$)")
_SENTENCE_END = re.compile(r"[.?!]\W*\s\W*\Z")
_CONTEXT = 10  # characters before a word


def respelled(text: str, voice: str) -> str:
    """`text` as the espeak-ng voice of that name must be given it."""
    text = text.replace("’", "'")
    respell = partial(_respelled_word, language=_language_of(voice), in_capitals=text.isupper())
    return _WORD.sub(respell, text).replace("ẞ", "ß")  # it takes ẞ for the start of a new word


def _language_of(voice: str) -> Language:
    """The language of a voice such as de, en-gb-scotland+f3 or mb-fr1."""
    code = re.sub(r"^(?:\w+/)?(?:mb-)?([^\W\d]*).*", r"\1", voice)
    return language_called(code) or Language(code)


def _respelled_word(match: re.Match[str], language: Language, in_capitals: bool) -> str:
    word = match[0]
    before = match.string[max(0, match.start() - _CONTEXT) : match.start()]
    initials = language.initials
    # A conjunction, such as the German "als", neither ends a clause nor joins a compound.
    is_last = bool(before.strip() and _NO_WORD_FOLLOWS.match(match.string, match.end()))
    if is_last or (word.isupper() and not in_capitals):
        initials |= language.ambiguous_initials
    elided = _ELIDED.match(word)
    article = elided[0] if elided else ""
    if letters := _spelled_out(word.removeprefix(article), initials, language):
        joint = "-" if article and letters.startswith("H") else ""  # or the H would be silent
        return article.lower() + joint + letters
    if not (in_capitals or (word.isupper() and len(word) > 1)):
        return word
    # Before a small letter, espeak-ng takes a full stop for that of an abbreviation.
    return word.capitalize() if _SENTENCE_END.search(before) else word.lower()


def _spelled_out(word: str, initials: frozenset[str], language: Language) -> str:
    """I.V for IV, and I-V's for its plural or possessive. Empty for any other word."""
    stem = _ENDING.sub("", word)
    has_small_ending = stem.isupper() and not word.isupper()  # GPs are doctors, and GPS is not
    if word.upper() in initials and not (has_small_ending and stem in initials):
        return ".".join(word.upper())
    if stem.upper() not in initials:
        return ""
    if language.elides:  # there 's would be another word, and a plural's s is not heard
        return ".".join(stem.upper())
    *first, last = list(stem.upper())
    return f"{'.'.join(first)}-{last}'s"  # after a dot, the ending would have the dot read out
