"""Word prediction on the keyboard, and the language model's prior over the keys."""

from collections import Counter
from collections.abc import Iterable, Sequence

from speller_models.background import at_once
from speller_models.language.predictor import Forecast, Predictor
from speller_models.language.vocabulary import Vocabulary, clauses
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.spelling.message import CLINGING, Draft
from speller_runtime.spelling.next_words import Forecaster, NextWords
from speller_runtime.text.languages import in_capitals

_CONTEXT = 400  # characters of the message that count as the patient's own words
_EVEN_SHARE = 0.1  # spread over all keys, so that any name can be spelled
_DELETE_SHARE = 0.04
_CONTROL_SHARE = 0.06
_PUNCTUATION_SHARE = 0.03  # for each mark, of the chance that the word has ended
_REJECTED = 0.1  # multiplies the prior of a letter or a word that was just deleted


class Suggestions:
    """Puts predicted words on the keyboard, and gives the prior over its keys.

    It combines the language's vocabulary with what the patient has written.
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        own_texts: Iterable[str] = (),
        background: Forecaster = at_once,
        elides: bool = False,
    ) -> None:
        """If the language `elides`, any word may follow an apostrophe."""
        self._elides = elides
        self._predictor = Predictor(vocabulary)
        self._next = NextWords(vocabulary, background)
        self._predictor.learn("\n".join(own_texts))
        self._draft = Draft()
        self._forecasts: dict[int, Forecast] = {}  # for that draft, by the number of words
        self._offered: dict[str, list[str]] = {}  # by what had been typed of the present word
        self._slots: dict[str, str] = {}  # where each word was last shown

    def relearn(self, before: Iterable[str], after: Iterable[str]) -> None:
        """Keep the patient's own word counts in step with a history that has changed."""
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
        self._next.anticipate(_context(draft))

    def on(self, layout: Layout, draft: Draft, upper_case: bool) -> Layout:
        """The layout, with predicted words in its word slots.

        A slot keeps its own key where there is no likelier word, and a word stays in the slot where
        it was last shown.
        """
        forecast = self._forecast(draft, len(layout.word_slots))
        typed = draft.partial_word
        slots = [key for key in layout.keys if key.name in layout.word_slots]
        spare = sorted(slots, key=lambda key: _chance(key, forecast, draft))
        waiting = list(forecast.words)
        words = []
        for slot in spare:
            if waiting and forecast.words[waiting[0]] > _chance(slot, forecast, draft):
                words.append(waiting.pop(0))
        self._offered[typed.lower()] = words
        kept = {word: slot for word, slot in self._slots.items() if word in words}
        kept = {word: slot for word, slot in kept.items() if slot in layout.word_slots}
        unused = [key.name for key in spare if key.name not in kept.values()]
        free = unused[: len(words) - len(kept)]
        in_order = (key.name for key in slots if key.name in free)
        self._slots = {word: kept.get(word) or next(in_order) for word in words}
        keys = {}
        for number, (word, name) in enumerate(self._slots.items(), 1):
            text = in_capitals(word) if upper_case else _in_case_of(typed, word)
            label = text if len(text) > 1 else f"{text} …"  # or it would pass for a letter's key
            keys[name] = Key(f"word{number}", label, Action.WORD, text)
        return layout.with_keys(keys)

    def prior(self, keys: Sequence[Key], n_slots: int, draft: Draft, rejected: str) -> list[float]:
        """The prior over `keys`, which sums to 1. `rejected` is what was just deleted."""
        if not any(key.action is Action.WORD or _spells(key) for key in keys):
            return [1 / len(keys)] * len(keys)
        forecast = self._forecast(draft, n_slots)
        shown = {key.argument.lower() for key in keys if key.action is Action.WORD}
        letters = dict(forecast.letters)
        for word in forecast.words.keys() - shown:  # it has to be spelled after all
            letter = word[len(draft.partial_word)]
            letters[letter] = letters.get(letter, 0.0) + forecast.words[word]
        chances = [_chance(key, Forecast(forecast.words, letters), draft) for key in keys]
        is_control = [not _types(key) and key.action is not Action.DELETE for key in keys]
        scale = (1 - _EVEN_SHARE - _DELETE_SHARE - _CONTROL_SHARE) / (sum(chances) or 1.0)
        prior = []
        for key, chance, control in zip(keys, chances, is_control, strict=True):
            share = _EVEN_SHARE / len(keys) + scale * chance
            share += _DELETE_SHARE if key.action is Action.DELETE else 0
            share += _CONTROL_SHARE / sum(is_control) if control else 0
            deleted = _types(key) and key.argument.lower() == rejected.lower()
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
            prefix = draft.partial_word.lower()
            previous = "".join(clauses(context)[-1][-1:])
            earlier = (self._offered.get(prefix[:length], ()) for length in range(len(prefix)))
            self._predictor.learn(context)
            elided = self._elided(prefix)
            passed_over = {word.removeprefix(elided) for words in earlier for word in words}
            words, letters = self._predictor.forecast(
                self._next.after(context), previous, prefix[len(elided) :], n_words, passed_over
            )
            self._forecasts[n_words] = Forecast({elided + w: p for w, p in words.items()}, letters)
            self._predictor.learn(context, -1)  # unlearn the draft, which may yet be deleted
        return self._forecasts[n_words]

    def _elided(self, prefix: str) -> str:
        """The elided article in `prefix` (l' in l'eau), unless the vocabulary has such words."""
        whole = not self._elides or self._predictor.knows_words_from(prefix)
        return "" if whole else prefix[: prefix.rfind("'") + 1]


def _context(draft: Draft) -> str:
    """The text before the word that is being typed, cut to a whole number of words."""
    context = draft.before.removesuffix(draft.partial_word)
    return context[-_CONTEXT:].partition(" ")[2] if len(context) > _CONTEXT else context


def _spells(key: Key) -> bool:
    return bool(key.letters) or (key.action is Action.TYPE and key.argument.isalpha())


def _types(key: Key) -> bool:
    return key.action in (Action.TYPE, Action.WORD) or bool(key.letters)


def _chance(key: Key, forecast: Forecast, draft: Draft) -> float:
    text = key.argument.lower()
    if key.action is Action.WORD:
        return forecast.words.get(text, 0.0)
    if key.letters:
        return sum(forecast.letters.get(letter, 0.0) for letter in key.letters.lower())
    if key.action is not Action.TYPE:
        return 0.0
    if text in CLINGING:
        return _PUNCTUATION_SHARE * (0.1 if draft.completed else forecast.letters.get(" ", 0.0))
    return forecast.letters.get(text, 0.0)


def _in_case_of(typed: str, word: str) -> str:
    if len(typed) > 1 and typed.isupper():
        return in_capitals(word)
    if not typed and (word == "i" or word.startswith("i'")):
        return word.capitalize()
    return typed + word[len(typed) :]
