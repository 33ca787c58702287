"""Word prediction on the keyboard, and the language model's prior over the keys."""

from collections import Counter
from collections.abc import Iterable, Sequence

from speller_models.background import Background, at_once
from speller_models.language.completions import span_of
from speller_models.language.predictor import Forecast, Predictor
from speller_models.language.vocabulary import Vocabulary, clauses
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.spelling.message import CLINGING, Draft
from speller_runtime.spelling.next_words import NextWords

_CONTEXT = 400  # characters of the message that count as the patient's own words
_EVEN_SHARE = 0.1  # spread over all keys, so that any name can be spelled
_DELETE_SHARE = 0.04
_CONTROL_SHARE = 0.06
_PUNCTUATION_SHARE = 0.03  # for each mark, of the chance that the word has ended
_REJECTED = 0.1  # multiplies the prior of a letter or a suggestion that was just deleted


class Suggestions:
    """Puts predicted words and runs of words on the keyboard, and gives the prior over its keys.

    It combines the language's vocabulary with what the patient has written.
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        trusted_texts: Iterable[str] = (),
        background: Background = at_once,
        elides: bool = False,
    ) -> None:
        """`trusted_texts`, such as the family's phrases, are taken to have no slips.

        If the language `elides`, any word may follow an apostrophe.
        """
        self._vocabulary = vocabulary
        self._case = vocabulary.case
        self._elides = elides
        self._predictor = Predictor(vocabulary, trusted_texts)
        self._next = NextWords(vocabulary, background)
        self._draft = Draft()
        self._forecasts: dict[int, Forecast] = {}  # for that draft, by the number of words
        self._offered: dict[str, list[str]] = {}  # by what had been typed of the present word
        self._slots: dict[str, str] = {}  # where each word was last shown

    def relearn(self, before: Iterable[str], after: Iterable[str], said: Iterable[str]) -> None:
        """Keep in step with the patient's texts, which have changed from `before` to `after`.

        Only those that were `said` aloud may be offered again as sentences.
        """
        self._predictor.expect_repeats_of(said)
        changes = Counter(after)
        changes.subtract(before)
        for text, times in changes.items():
            if times:
                self._predictor.learn(text, times)
        self._forecasts = {}

    def follow(self, draft: Draft) -> None:
        """Note the current draft, and start the network on its next word.

        Call it as soon as the draft changes, so that the network has the pause to work in.
        """
        if draft.before != self._draft.before:
            if _context(draft) != _context(self._draft):
                self._offered = {}
            self._draft = draft
            self._forecasts = {}
        self._next.anticipate(_context(draft), self._prefix(draft), self._passed_over(draft))

    def on(self, layout: Layout, draft: Draft, upper_case: bool) -> Layout:
        """The layout, with predicted words in its word slots.

        A slot keeps its own key where there is no likelier word, and a word stays in the slot where
        it was last shown.
        """
        forecast = self._forecast(draft, len(layout.word_slots))
        typed = draft.partial_word
        slots = [key for key in layout.keys if key.name in layout.word_slots]
        spare = sorted(slots, key=lambda key: self._chance(key, forecast, draft))
        waiting = list(forecast.words)
        words = []
        for slot in spare:
            if waiting and forecast.words[waiting[0]] > self._chance(slot, forecast, draft):
                words.append(waiting.pop(0))
        self._offered[self._case.lower(typed)] = words
        kept = {word: slot for word, slot in self._slots.items() if word in words}
        kept = {word: slot for word, slot in kept.items() if slot in layout.word_slots}
        unused = [key.name for key in spare if key.name not in kept.values()]
        free = unused[: len(words) - len(kept)]
        in_order = (key.name for key in slots if key.name in free)
        self._slots = {word: kept.get(word) or next(in_order) for word in words}
        keys = {}
        for number, (word, name) in enumerate(self._slots.items(), 1):
            text = self._case.upper(word) if upper_case else self._in_case_of(typed, word)
            label = text if len(text) > 1 else f"{text} …"  # or it would pass for a letter's key
            keys[name] = Key(f"word{number}", label, Action.WORD, text)
        return layout.with_keys(keys)

    def prior(self, keys: Sequence[Key], n_slots: int, draft: Draft, rejected: str) -> list[float]:
        """The prior over `keys`, which sums to 1. `rejected` is what was just deleted."""
        if not any(key.action is Action.WORD or _spells(key) for key in keys):
            return [1 / len(keys)] * len(keys)
        forecast = self._forecast(draft, n_slots)
        shown = {self._case.lower(key.argument) for key in keys if key.action is Action.WORD}
        letters = dict(forecast.letters)
        for word in forecast.words.keys() - shown:  # it has to be spelled after all
            letter = word[len(draft.partial_word)]
            letters[letter] = letters.get(letter, 0.0) + forecast.words[word]
        chances = [self._chance(key, Forecast(forecast.words, letters), draft) for key in keys]
        is_control = [not _types(key) and key.action is not Action.DELETE for key in keys]
        scale = (1 - _EVEN_SHARE - _DELETE_SHARE - _CONTROL_SHARE) / (sum(chances) or 1.0)
        rejected = self._case.lower(rejected)
        prior = []
        for key, chance, control in zip(keys, chances, is_control, strict=True):
            share = _EVEN_SHARE / len(keys) + scale * chance
            share += _DELETE_SHARE if key.action is Action.DELETE else 0
            share += _CONTROL_SHARE / sum(is_control) if control else 0
            deleted = _types(key) and self._case.lower(key.argument) == rejected
            prior.append(max(share * _REJECTED, _EVEN_SHARE / len(keys) / 2) if deleted else share)
        total = sum(prior)
        return [share / total for share in prior]

    def _forecast(self, draft: Draft, n_words: int) -> Forecast:
        """The likeliest words and next letters for this draft.

        It is cached until the draft changes, so that a late answer from the network never moves the
        keys.
        """
        self.follow(draft)
        if n_words not in self._forecasts:
            context = _context(draft)
            sentence = clauses(context, self._case)[-1]
            self._predictor.learn(context)
            words, letters = self._predictor.forecast(
                self._next.expectation(sentence),
                sentence,
                self._prefix(draft),
                n_words,
                self._passed_over(draft),
            )
            elided = self._elided(draft)
            self._forecasts[n_words] = Forecast({elided + w: p for w, p in words.items()}, letters)
            self._predictor.learn(context, -1)  # unlearn the draft, which may yet be deleted
        return self._forecasts[n_words]

    def _prefix(self, draft: Draft) -> str:
        """What has been typed of the present word, as it is looked up."""
        typed = self._case.lower(draft.partial_word).removeprefix(self._elided(draft))
        return self._vocabulary.as_listed(typed)

    def _elided(self, draft: Draft) -> str:
        """The present word's elided article (l' in l'eau), unless the vocabulary has such words."""
        typed = self._case.lower(draft.partial_word)
        whole = not self._elides or span_of(self._vocabulary, typed)
        return "" if whole else typed[: typed.rfind("'") + 1]

    def _passed_over(self, draft: Draft) -> set[str]:
        """The suggestions that were on offer at the present word's earlier letters."""
        typed = self._case.lower(draft.partial_word)
        elided = self._elided(draft)
        earlier = (self._offered.get(typed[:length], ()) for length in range(len(typed)))
        return {text.removeprefix(elided) for texts in earlier for text in texts}

    def _chance(self, key: Key, forecast: Forecast, draft: Draft) -> float:
        text = self._case.lower(key.argument)
        letters = forecast.letters
        if key.action is Action.WORD:
            return forecast.words.get(text, 0.0)
        if key.letters:
            return sum(letters.get(letter, 0.0) for letter in self._case.lower(key.letters))
        if key.action is not Action.TYPE:
            return 0.0
        if text in CLINGING:
            return _PUNCTUATION_SHARE * (0.1 if draft.completed else letters.get(" ", 0.0))
        return letters.get(text, 0.0)

    def _in_case_of(self, typed: str, text: str) -> str:
        """A suggestion for a keyboard that has both cases."""
        if len(typed) > 1 and typed.isupper():
            return self._case.upper(text)
        if not typed and f"{text} ".startswith(("i ", "i'")):
            return self._case.capitalised(text)
        # Letter by letter, since the list may spell what was typed in another way.
        start = (
            self._case.upper(c) if t.isupper() else c for t, c in zip(typed, text, strict=False)
        )
        return "".join(start) + text[len(typed) :]


def _context(draft: Draft) -> str:
    """The text before the word that is being typed, cut to a whole number of words."""
    context = draft.before.removesuffix(draft.partial_word)
    return context[-_CONTEXT:].partition(" ")[2] if len(context) > _CONTEXT else context


def _spells(key: Key) -> bool:
    return bool(key.letters) or (key.action is Action.TYPE and key.argument.isalpha())


def _types(key: Key) -> bool:
    return key.action in (Action.TYPE, Action.WORD) or bool(key.letters)
