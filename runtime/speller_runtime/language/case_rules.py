"""What a language's case.toml says about capitals."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache

from speller_models.language.vocabulary import Vocabulary
from speller_runtime.text.languages import Language

_TELLTALE_SHARE = 0.02  # of the commonest word's. Any large corpus quotes a little English.


@dataclass(frozen=True)
class CaseRules:
    """The rules that a word list cannot hold. The file gives each as one text of words."""

    telltale: frozenset[str] = frozenset()  # common in this language, and in no other: the
    words: frozenset[str] = frozenset()  # always written so: I, Monday
    pairs: frozenset[str] = frozenset()  # written so when side by side: New_York, in_May
    abbreviations: frozenset[str] = frozenset()  # whose full stops end no sentence: z.B.
    titles: frozenset[str] = frozenset()  # that a name follows: dr
    digraphs: frozenset[str] = frozenset()  # two letters that take a capital together: ij
    clipped: frozenset[str] = frozenset()  # that pass a sentence's capital on: the s of 's Avonds
    noun_endings: frozenset[str] = frozenset()  # where every noun has a capital: ung
    # For words that are nouns only at times, such as essen:
    before_nouns: frozenset[str] = frozenset()  # das. A number's full stop after one is an ordinal.
    beside_verbs: frozenset[str] = frozenset()  # ich
    before_verbs: frozenset[str] = frozenset()  # zu
    before_initials: frozenset[str] = frozenset()  # for initials that are also a word: habe ALS

    def are_for(self, vocabulary: Vocabulary) -> bool:
        """Whether the words are of the language that these rules are for."""
        least_share = _TELLTALE_SHARE * vocabulary.shares.max()
        return any(vocabulary.share_of(word) > least_share for word in self.telltale)

    @property
    def abbreviation_pattern(self) -> str:
        """Matches any abbreviation in lower case, with or without spaces inside it."""
        longest_first = sorted(self.abbreviations, key=len, reverse=True)
        stems = (re.escape(each.lower().removesuffix(".")) for each in longest_first)
        return "|".join(stem.replace(r"\.", r"\. ?") + r"\." for stem in stems) or "(?!)"


@cache
def case_rules(language: Language) -> CaseRules:
    """A language's rules. The English ones are no fallback: "i" is a word in many languages."""
    path = language.own_file("case.toml")
    entries = tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}
    return CaseRules(**{name: frozenset(text.split()) for name, text in entries.items()})
