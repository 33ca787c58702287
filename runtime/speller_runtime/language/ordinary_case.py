"""Putting typed text into the case in which people write it (truecasing)."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from speller_models.language.letter_case import USUAL_CASE, with_final_sigma
from speller_models.language.vocabulary import (
    MOST_LETTERS,
    WORD,
    Vocabulary,
    spellings_in_mid_sentence,
    usual_capitals,
)
from speller_models.language.written_case import HowOften, WrittenForm
from speller_runtime.language.case_rules import case_rules
from speller_runtime.text.languages import ENGLISH, Language

# A sentence, or 16 words of a longer one. A key changes one passage, and the rest stay cached.
_PASSAGE = re.compile(r"(?:\w*+(?![.?!])\W++){0,15}\w*+\W*+")
_N_CACHED = 4096  # passages, and words: more than a text of 20,000 characters has
_SENTENCE_END = re.compile(r'(?:[.?!…\n]|:\s*["“„«])[^,;]*\Z')
_CLAUSE_END = re.compile(r"\s*[-.?!,;:]")
_COMMON_SHARE = 2e-4  # a word that is used more often, such as "will", is seldom meant as a name
_LONGEST_ELISION = len("quell")
_SHORTEST_COMPOUND_HEAD = 3  # letters
_SHORTEST_COMPOUND_NOUN = 5  # shorter ones end verbs and adjectives too, as Ende does
_RARE_SHARE = 1e-6  # a rarer noun at the end of a word is likely to be there by chance
_FEWEST_WORDS_OF_A_LANGUAGE = 500  # a shorter list may lack any word
_NO_LANGUAGE = Language("none")


class _Token(NamedTuple):
    """A word, a number or an abbreviation, in lower case, and what stands on either side of it."""

    text: str = ""
    start: int = 0
    gap_before: str = ""
    gap_after: str = ""


class OrdinaryCase:
    """Gives capitals to the starts of sentences, names, initials and German nouns.

    `own_texts` are the family's phrases, and `names` those of people, such as the patient's.
    """

    def __init__(
        self,
        language: Language = ENGLISH,
        vocabulary: Vocabulary | None = None,
        own_texts: Iterable[str] = (),
        names: Iterable[str] = (),
    ) -> None:
        if vocabulary and _is_of_another_language(vocabulary, language):
            language = _NO_LANGUAGE
        self._language = language
        self._vocabulary = vocabulary
        self._case = vocabulary.case if vocabulary else USUAL_CASE
        self._rules = rules = case_rules(language)
        self._token = re.compile(rf"({rules.abbreviation_pattern}|\d\w*|{WORD.pattern})")
        self._pairs = {pair.lower(): pair.split("_") for pair in rules.pairs}
        fixed = (*language.initials, *rules.words, *rules.abbreviations)
        self._forms = {form.lower(): WrittenForm(form) for form in fixed}
        self._forms |= self._family_forms(own_texts, names)
        self._form_of = lru_cache(_N_CACHED)(self._look_up)
        self._cased_passage = lru_cache(_N_CACHED)(self._passage_in_case)

    def of(self, text: str, in_capitals: bool = True) -> str:
        """The text in ordinary case, with each character in its place.

        Unless it was typed `in_capitals`, the capitals that it has are meant, and they stay.
        """
        passages = ["", "", *filter(None, _PASSAGE.findall(text)), ""]
        # An abbreviation such as z.B. spans two passages, so two are the context before.
        fours = zip(passages, passages[1:], passages[2:], passages[3:], strict=False)
        return "".join(
            self._cased_passage(earlier + before, typed, after, in_capitals)
            for earlier, before, typed, after in fours
        )

    def _family_forms(
        self, own_texts: Iterable[str], names: Iterable[str]
    ) -> dict[str, WrittenForm]:
        """The names, and the words that the phrases capitalise, but for those in common use."""
        forms = usual_capitals(spellings_in_mid_sentence("\n".join(own_texts)), self._case)
        # A phrase's "das Essen" says nothing of "wir essen", nor its "Ms" of "MS".
        forms = {word: form for word, form in forms.items() if not self._listed(word)}
        for name in WORD.findall(" ".join(names).replace("’", "'")):
            word = self._case.lower(name)
            has_own_case = not (name.isupper() or name.islower())
            forms[word] = WrittenForm(name if has_own_case else self._capitalised(word))
        return {w: form for w, form in forms.items() if len(w) > 1 and not self._is_common(w)}

    def _passage_in_case(self, before: str, typed: str, after: str, in_capitals: bool) -> str:
        tokens = self._tokens(before + typed + after)
        small = self._case.lower(typed) if in_capitals else typed
        letters = list(before + small + after)
        for n, token in enumerate(tokens):
            span = slice(token.start, token.start + len(token.text))
            if span.stop <= len(before) or span.start >= len(before + typed):
                continue
            if in_capitals or "".join(letters[span]).islower():
                for place, letter in enumerate(self._token_in_case(tokens, n), token.start):
                    if letter.isupper():
                        letters[place] = letter
        return with_final_sigma("".join(letters[len(before) : len(before + typed)]))

    def _tokens(self, text: str) -> list[_Token]:
        parts = self._token.split(self._case.lower(text).replace("’", "'"))
        tokens = []
        start = 0
        for before, word, after in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
            start += len(before)
            tokens.append(_Token(word, start, before, after))
            start += len(word)
        return tokens

    def _token_in_case(self, tokens: list[_Token], n: int) -> str:
        token = tokens[n]
        previous = tokens[n - 1].text if n and token.gap_before.isspace() else ""
        is_followed = n + 1 < len(tokens) and token.gap_after.isspace()
        following = tokens[n + 1].text if is_followed else ""
        form = self._in_mid_sentence(previous, token, following)
        is_first = self._starts_sentence(tokens, n) and not self._is_clipped(token)
        return self._capitalised(form) if is_first else form

    def _starts_sentence(self, tokens: list[_Token], n: int) -> bool:
        if n == 0:
            return True
        if self._is_clipped(tokens[n - 1]) and self._starts_sentence(tokens, n - 1):
            return True
        follows_article = n > 1 and tokens[n - 2].text in self._rules.before_nouns
        if follows_article and re.fullmatch(
            r"\d\d?\. ?", tokens[n - 1].text + tokens[n].gap_before
        ):
            return False  # an ordinal: am 3. oder 4.
        return bool(_SENTENCE_END.search(tokens[n].gap_before))

    def _is_clipped(self, token: _Token) -> bool:
        return token.text in self._rules.clipped and token.gap_before.endswith("'")

    def _in_mid_sentence(self, previous: str, token: _Token, following: str) -> str:
        word = token.text
        if pair := self._pairs.get(f"{previous}_{word}"):
            return pair[1]
        if (pair := self._pairs.get(f"{word}_{following}")) and not pair[0].islower():
            return pair[0]
        if word.upper() in self._language.ambiguous_initials:
            ends_text = not following and previous in self._rules.before_initials
            return word.upper() if ends_text or _CLAUSE_END.match(token.gap_after) else word
        form = self._form_of(word)
        if form and self._has_capitals(form, previous, following):
            return form.text
        if previous.rstrip(".") in self._rules.titles and not self._is_common(word):
            return self._capitalised(word)
        return word

    def _has_capitals(self, form: WrittenForm, previous: str, following: str) -> bool:
        """Whether a word is the noun here, and not the verb or adjective that is spelled alike."""
        rules = self._rules
        if form.how_often is HowOften.ALWAYS:
            return True
        if previous in rules.before_nouns:
            if form.how_often is HowOften.USUALLY:
                return True
            noun = self._form_of(following) if following else None
            is_adjective = noun is not None and noun.how_often is not HowOften.SOMETIMES
            return not (is_adjective or following in rules.beside_verbs)
        is_verb = previous in rules.before_verbs or previous in rules.beside_verbs
        return form.how_often is HowOften.USUALLY and not is_verb

    def _look_up(self, word: str) -> WrittenForm | None:
        """A word's form, or one made from that of a part: Anna's, l'Italie, z. B., Absaugpumpe."""
        if form := self._listed(word):
            return form
        if " " in word and (form := self._listed(word.replace(" ", ""))):
            letters = iter(form.text)
            return WrittenForm("".join(each if each == " " else next(letters) for each in word))
        head, apostrophe, tail = word.partition("'")
        if not apostrophe:
            return self._as_compound_noun(word)
        if self._language.elides:
            form = self._listed(tail) if len(head) <= _LONGEST_ELISION else None
            return form and form._replace(text=f"{head}'{form.text}")
        form = self._listed(head) if tail != "t" else None  # don't is not Don's
        return form and form._replace(text=f"{form.text}'{tail}")

    def _as_compound_noun(self, word: str) -> WrittenForm | None:
        """An unlisted word with a capital, if it ends as a noun does and all nouns have one."""
        vocabulary = self._vocabulary
        if not (self._rules.noun_endings and vocabulary) or vocabulary.share_of(word):
            return None
        ends = [word[n:] for n in range(_SHORTEST_COMPOUND_HEAD, min(len(word), MOST_LETTERS))]
        if not self._rules.noun_endings.isdisjoint(ends):
            return WrittenForm(self._capitalised(word))
        long_ends = (end for end in ends if len(end) >= _SHORTEST_COMPOUND_NOUN)
        nouns = (self._listed(end) for end in long_ends if vocabulary.share_of(end) > _RARE_SHARE)
        noun = next(filter(None, nouns), None)
        return noun and noun._replace(text=self._capitalised(word))

    def _listed(self, word: str) -> WrittenForm | None:
        if word in self._forms or not self._vocabulary:
            return self._forms.get(word)
        return self._vocabulary.written_form(word)

    def _is_common(self, word: str) -> bool:
        return self._vocabulary is not None and self._vocabulary.share_of(word) > _COMMON_SHARE

    def _capitalised(self, word: str) -> str:
        if word[:2] in self._rules.digraphs:
            return self._case.upper(word[:2]) + word[2:]
        return self._case.capitalised(word)


def _is_of_another_language(vocabulary: Vocabulary, language: Language) -> bool:
    """As Polish words are under English screens, where the word i must not become I."""
    is_long = len(vocabulary.words) >= _FEWEST_WORDS_OF_A_LANGUAGE
    return is_long and not case_rules(language).are_for(vocabulary)
