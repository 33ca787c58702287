"""The two pages for correcting a text: one to pick a word, and one to say what to do with it."""

from collections import Counter
from dataclasses import replace
from itertools import chain

from speller_models.wording import Text
from speller_runtime.paradigms.keys import MAIN_PAGE, NAMED, page_key
from speller_runtime.paradigms.layout import GAP, Action, Key
from speller_runtime.spelling.text_spans import (
    index_at,
    passages_of,
    sentences_of,
    span_of,
    word_at,
)

PICKING = "edit"
CHANGING = "word"
N_PICKING_CONTROLS = 3
# Translators: a key that takes the cursor back to the end of the text, after a correction.
TO_THE_END = Key("end", Text("to the end"), Action.MOVE, "end", MAIN_PAGE)
_LONGEST_LABEL = 24
_MOST_REMOVED = 25  # words, by one key. A note without full stops is all one sentence


def picking_keys(text: str, cursor: int, most_words: int, one_at_a_time: bool) -> list[Key]:
    """A key for each word of the passage at the cursor, and then those that lead to the others.

    At the end of a long text, the key for later words goes round to the start.
    """
    passages = passages_of(text, most_words)
    if not passages:
        return []
    index = index_at(passages, cursor)
    words = passages[index]
    labels = [text[word.start : word.end][:_LONGEST_LABEL] for word in words]
    if one_at_a_time:
        labels = _told_apart(labels)
    keys = [
        Key(f"pick{number}", label, Action.MOVE, str(word.start), CHANGING)
        for number, (word, label) in enumerate(zip(words, labels, strict=True), start=1)
    ]

    def to_passage(name: str, label: Text, other: int) -> Key:
        return Key(name, label, Action.MOVE, str(passages[other][-1].end_of_marks), PICKING)

    # Translators: this key and the next two show other words of the text, to pick one from.
    earlier = to_passage("text-before", Text("earlier words"), index - 1) if index else GAP
    later = GAP
    if index + 1 < len(passages):
        later = to_passage("text-after", Text("later words"), index + 1)
    elif index > 1:
        later = to_passage("home", Text("first words"), 0)
    return [*keys, earlier, later, TO_THE_END]


def changing_keys(text: str, cursor: int) -> list[Key]:
    """Three rows of keys for the word at the cursor: to type there, to remove, and to move on."""
    word = word_at(text, cursor)
    if word is None:
        return [NAMED["edit"]]
    sentences = sentences_of(text)
    sentence = sentences[index_at(sentences, cursor)]
    words = list(chain(*sentences))
    index = words.index(word)
    span = f"{word.start}:{word.end}"
    # Without a word just before it, its marks would be left standing alone.
    follows_word = index > 0 and words[index - 1].end == words[index - 1].end_of_marks
    removed = span if follows_word else span_of([word])
    whole = Key("remove-sentence", Text("remove the sentence"), Action.CUT, span_of(sentence))

    def to_word(name: str, label: Text, other: int) -> Key:
        if not 0 <= other < len(words):
            return GAP
        return Key(name, label, Action.MOVE, str(words[other].start), CHANGING)

    return [
        # Translators: this key and the next six act on a word that has been picked in the text.
        Key("replace", Text("replace it"), Action.CUT, span, MAIN_PAGE),
        Key("insert", Text("type before it"), Action.CUT, f"{cursor}:{cursor}", MAIN_PAGE),
        Key("append", Text("type after it"), Action.MOVE, str(word.end_of_marks), MAIN_PAGE),
        Key("remove", Text("remove it"), Action.CUT, removed, PICKING),
        replace(whole, leads_to=PICKING) if len(sentence) <= _MOST_REMOVED else GAP,
        page_key(PICKING, Text("pick another")),
        to_word("word-before", Text("word before"), index - 1),
        to_word("word-after", Text("next word"), index + 1),
        TO_THE_END,
    ]


def numbered(keys: list[Key]) -> list[Key]:
    """The keys with each word's number as its label, for a text that the patient hides."""
    return [
        replace(key, label=str(number)) if key.leads_to == CHANGING else key
        for number, key in enumerate(keys, start=1)
    ]


def _told_apart(words: list[str]) -> list[str]:
    """Labels for words that are shown one at a time, and so have no place to be known by.

    The quotation marks tell the word "back" from that key. A repeated word comes with the next.
    """
    counts = Counter(word.casefold() for word in words)
    return [
        f"“{word}” {following}".strip() if counts[word.casefold()] > 1 else f"“{word}”"
        for word, following in zip(words, [*words[1:], ""], strict=True)
    ]
