"""The headings in a file of phrases, and which of them mark phrases that call for help."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

# One bracket may be missing, and a colon or a comment may follow.
_BRACKETED = re.compile(
    r"\[\s*(.+?)\s*\]"
    r"|[\[\uff3b【]\s*([^\]]+?)\s*(?:[\]\uff3d】]\s*(?:[:.]|#.*)?)?"
    r"|([^\[]+?)\s*\]"
)
# A phrase can look like one of these too.
_INFORMAL = re.compile(
    r"(.+?)\s*[:\uff1a]"  # Urgent:
    r"|[(<{]\s*([^(<{]+?)\s*[)>}]"  # (Urgent)
    r"|[*=_-]{2,}+\s*(\w.*?):?\s*[*=_-]{2,}"  # **Urgent**
)
_ONE_WORD_LABEL = re.compile(r"\w+ ?[:\uff1a]")
_LONGEST_TITLE = 3  # words
# The beginnings of the words for urgent and emergency in the built-in languages, without accents.
_URGENT = re.compile(
    r"\b(urgen|emergenc|emergenz|dringend|dringlich|notfall|notruf|spoed|noodgeval"
    r"|(сверх)?срочн|неотложн|экстренн)"
)
_NEGATION = re.compile(
    r"\b(no|not|non|never|nothing|less|least|without|\w+n['’]t"  # English
    r"|nichts?|kein\w*|weniger|ohne|niets?|geen|minder|zonder"  # German and Dutch
    r"|pas|peu|moins|sans|rien|meno|poco|senza|niente"  # French and Italian
    r"|menos|sin|nada|nao|pouco|sem|не|нет|менее|без|ничего)\b"  # Spanish, Portuguese and Russian
)
_CLAUSE_END = re.compile(r"[,;:.!?(/\u2013\u2014]| - ")
_URGENT_MARKS = "!", "\uff01"


def headings_among(lines: Sequence[str]) -> dict[int, str]:
    """The headings, by their index among the lines. Blank lines count.

    A line in brackets is always a heading. An informal one must have a phrase under it. Where
    brackets are used too, it must also follow a blank line or be one word and a colon, unless an
    informal one speaks of urgency.
    """
    bracketed = _titles(_BRACKETED, lines)
    informal = {n: title for n, title in _titles(_INFORMAL, lines).items() if n not in bracketed}
    filled = [n for n, line in enumerate(lines) if line]
    next_filled = dict(pairwise(filled))
    is_the_style = not bracketed or any(map(_is_about_urgency, informal.values()))
    headings = dict(bracketed)
    for n in reversed(informal):  # whether a line is a heading depends on the one below it
        stands_out = n == 0 or not lines[n - 1] or _ONE_WORD_LABEL.fullmatch(lines[n])
        has_a_phrase = n in next_filled and next_filled[n] not in headings
        if has_a_phrase and (is_the_style or stands_out):
            headings[n] = informal[n]
    return headings


def may_be_heading(line: str) -> bool:
    """Whether the line is a heading in some file, given the lines around it."""
    return bool(_BRACKETED.fullmatch(line) or _INFORMAL.fullmatch(line))


def is_urgent(heading: str) -> bool:
    """Whether a heading starts with !, or has a word for urgent with no negation before it."""
    for clause in _CLAUSE_END.split(_folded(heading)):
        word = _URGENT.search(clause)
        if word and not _NEGATION.search(clause[: word.start()]):
            return True
    return heading.startswith(_URGENT_MARKS)


def _is_about_urgency(title: str) -> bool:
    mentions_it = title.startswith(_URGENT_MARKS) or bool(_URGENT.search(_folded(title)))
    return mentions_it and len(title.split()) <= _LONGEST_TITLE


def _titles(pattern: re.Pattern[str], lines: Sequence[str]) -> dict[int, str]:
    matches = enumerate(map(pattern.fullmatch, lines))
    return {n: next(filter(None, match.groups())) for n, match in matches if match}


def _folded(text: str) -> str:
    """The text in lower case, without accents or underscores."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("_", " "))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
