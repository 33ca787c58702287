"""The pages for a patient who chooses by ear, each as a tree with at most six words at a time.

The tree follows the order of the keys, so it never changes and can be learnt. The language model
shortens it by suggesting words, and by its prior over the branches.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from string import ascii_uppercase, digits

from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text
from speller_runtime.language.phrases import Phrases
from speller_runtime.paradigms.keys import NAMED, keys_named, page_key, typing_key
from speller_runtime.paradigms.layout import GAP, Action, Key, Layout
from speller_runtime.paradigms.localising import key_in, labelled
from speller_runtime.paradigms.paradigm import CENTRAL, SPOKEN, Paradigm
from speller_runtime.spelling.care_keys import ADJUSTMENTS
from speller_runtime.spelling.pages import (
    AGAIN,
    BRANCH,
    KEEP_PHRASE,
    MORE,
    OTHER,
    SILENCING,
    SILENT,
    Pages,
)
from speller_runtime.spelling.sounds import N_VOICES
from speller_runtime.text.languages import ENGLISH, Language

_LETTERS = "letters"
_NUMBERS = "numbers"
_LONGEST_WORD = 7  # characters. A longer label would have to be spoken too fast
_N_WORDS = 4
_WAYS_OUT = keys_named("back help")
_MARKS = (
    replace(typing_key("'"), label=Text("apostrophe")),
    replace(typing_key("."), label=Text("full stop")),
    replace(typing_key("?"), label=Text("question mark")),
)


class SpokenPages(Pages):
    """Yes, no and help come first, then pain and the phrases, and then the letters."""

    _MOST_SENTENCES = 6  # with the key to the next page, three stand alone and four share a branch
    _BEFORE_THE_TOPICS = ()

    def branch(self, whole: Layout, path: str) -> Layout:
        """The keys at the end of `path`, which has a digit for each group that was chosen."""
        back = [key for key in whole.keys if key.name == "back"]
        calls = [key for key in whole.keys if key.action in (Action.HELP, Action.STOP_CALL)]
        # A slot that no word has filled is left out, and so is "more" wherever there is a way back.
        left_out = {*whole.word_slots, *(["more"] if back else [])}
        rows = [
            [key for key in row if key not in (GAP, *back, *calls) and key.name not in left_out]
            for row in whole.rows
        ]
        room = N_VOICES - len(calls) - len(back)
        groups = rows[:-1] if whole.name in (_LETTERS, _NUMBERS) else _split([*chain(*rows)], room)
        for digit in path:
            groups = _split(groups[int(digit)], N_VOICES - len(_WAYS_OUT))
        if path:
            back = [replace(key_in(NAMED["back"], self.language), argument=_at(whole, path[:-1]))]
        choices = [
            self._key_for(group, _at(whole, f"{path}{number}"))
            for number, group in enumerate(groups)
            if group
        ]
        keys = [*map(_numbered, range(1, N_VOICES + 1), [*choices, *back, *calls])]
        first_row = math.ceil(len(keys) / 2) if len(keys) > 3 else len(keys)
        rows_shown = filter(None, (tuple(keys[:first_row]), tuple(keys[first_row:])))
        return Layout(whole.name, tuple(rows_shown), word_slots=whole.word_slots)

    def _key_for(self, group: Sequence[Key], position: str) -> Key:
        """The key itself if it is alone, and otherwise one that opens the group."""
        if len(group) == 1:
            return group[0]
        label = ", ".join(key.label for key in group)
        ordered = set(self._alphabet() + digits)
        if len(group) > 2 and all(key.argument in ordered and len(key.label) == 1 for key in group):
            ends = Text("{first} to {last}", first=group[0].label, last=group[-1].label)
            label = self.language.of(ends)
        name = f"group{position.partition(BRANCH)[2]}"
        return Key(name, label, Action.PAGE, position, members=tuple(group))

    def _add_letters(self, main: Layout, alphabet: str) -> None:
        """Build the page of letters. Each of its rows is one branch of the tree."""
        self.spells_on_letters_page = self._has_letters = True
        slots = tuple(page_key(f"slot{n}", "", _LETTERS) for n in range(_N_WORDS))
        letters = tuple(map(typing_key, self._alphabet()))
        half = len(letters) // 2
        editing = (*keys_named("delete _ speak"), page_key(_NUMBERS, OTHER.label))
        rows = (slots, letters[:half], letters[half:], editing, _WAYS_OUT)
        layout = Layout(_LETTERS, rows, word_slots=tuple(slot.name for slot in slots))
        self._pages[_LETTERS] = labelled(layout, self.language)

    def _add_numbers(self) -> None:
        """Build the page of digits, accented letters, and the few marks that a sentence needs."""
        every = self.language.letters + self.language.further
        accented = [each for each in every if each.isalpha() and each not in self._alphabet()]
        groups = (tuple(map(typing_key, group)) for group in (accented, digits))
        writing = (*keys_named("clear edit notes"), KEEP_PHRASE)
        rows = (writing, _MARKS, *groups, _WAYS_OUT)
        self._pages[_NUMBERS] = labelled(Layout(_NUMBERS, rows), self.language)

    def _alphabet(self) -> str:
        """The letters whose order everybody knows."""
        letters = self.language.letters
        return ascii_uppercase if letters.startswith(ascii_uppercase) else letters

    def _adjustments(self) -> Sequence[Key]:
        return [key for key in ADJUSTMENTS if key.name not in ("dimmer", "brighter", "echo")]

    def _add_more(self) -> None:
        self._arrange(MORE, [*keys_named("pain phrases letters"), OTHER, *_WAYS_OUT])
        # Translators: a key by which the patient stops the words in their headphones.
        silence = page_key(SILENCING, Text("silence"))
        again = Key("again", AGAIN, Action.SAY)
        seldom = keys_named("come own-phrases earlier settings")
        self._arrange(OTHER.name, [silence, again, *seldom, *self._outside, *_WAYS_OUT])
        self._arrange(SILENCING, [page_key(SILENT, Text("silence")), *_WAYS_OUT])
        self._arrange(SILENT, [NAMED["back"]])


def pages_for(
    paradigm: Paradigm,
    phrases: Phrases,
    vocabulary: Vocabulary | None = None,
    language: Language = ENGLISH,
    ways: Sequence[Key] = (),
) -> Pages:
    """The pages that suit the paradigm's stimulus."""
    kind = SpokenPages if paradigm.stimulus == SPOKEN else Pages
    one_at_a_time = paradigm.stimulus in (*CENTRAL, SPOKEN)
    return kind(paradigm.layout, phrases, vocabulary, language, one_at_a_time, ways)


def _split(keys: list[Key], room: int) -> list[list[Key]]:
    """At most `room` groups in order. As many as can be of the first keys stand alone."""
    n_alone = max(
        (n for n in range(min(room, len(keys)) + 1) if n + (room - n) * room >= len(keys)),
        default=0,
    )
    n_groups = room - n_alone
    rest = keys[n_alone:]
    size = math.ceil(len(rest) / n_groups) if rest else 1
    groups = [rest[start : start + size] for start in range(0, len(rest), size)]
    return [*([key] for key in keys[:n_alone]), *groups]


def _at(whole: Layout, path: str) -> str:
    return f"{whole.name}{BRANCH}{path}" if path else whole.name


def _numbered(number: int, key: Key) -> Key:
    """A key whose label is no short word is presented as its number."""
    word = key.label.strip("¡!")
    is_short = word.isalnum() and len(word) <= _LONGEST_WORD
    # A phrase such as "Yes", or a suggested word, must not sound like the key of that name.
    is_plain = key.action is not Action.WORD and not key.name.startswith(("phrase", "pick"))
    is_own_word = (
        key.action is Action.HELP or key.name in ("back", "phrases") or (is_short and is_plain)
    )
    return key if is_own_word else replace(key, short=str(number))
