"""The pages of keys behind a layout's main page.

Each has a way back, a key to call for help, and a key to the page called "more". That page holds
yes and no, and leads to the urgent phrases. So from anywhere, yes or no takes two selections, and
an urgent phrase three.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from string import digits

from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text
from speller_runtime.language.phrases import Phrases, urgent_phrases
from speller_runtime.paradigms.keys import MAIN_PAGE, NAMED, keys_named, page_key, typing_key
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.localising import labelled, letter_groups
from speller_runtime.spelling import care_keys
from speller_runtime.spelling.emergency import EmergencyWords
from speller_runtime.spelling.history_keys import (
    CROSS,
    EARLIER,
    FORGET_IT,
    FORGETTING,
    TO_FORGETTING,
    UNSURE_MARK,
    HistoryKeys,
)
from speller_runtime.spelling.message import Message
from speller_runtime.spelling.reading import reading_seconds
from speller_runtime.text.languages import ENGLISH, Language, in_capitals

RESTING = "rest"
WAKING = "waking"
MORE = "more"
OFFERING = "offering"  # a call for help
SPEAKING = "speaking"  # a long message
SILENCING = "silence"  # it asks whether the headphones should fall silent
SILENT = "silent"
BRANCH = "/"  # between a page's name and the path to one of its branches
AGAIN = Text("say it again")
_PUNCTUATION = ".,?!'-:;/()+=@&%\""
_ALWAYS = keys_named("back more help")
_KEEP = page_key("keep", Text("keep it"), MAIN_PAGE)
_FEWEST_KEYS, _MOST_KEYS = 12, 36  # a page holds as many as the main one, within these
_SENTENCES_A_PAGE = 12
_N_FAVOURITES = 2
_MOST_TOPICS = 4  # up to this many are listed on the "more" page itself, which saves a selection
_READING_SECONDS = 12.0  # the most reading on one page, where keys are shown one at a time
_PROMPTS = {
    "clear": Text("Clear the whole message?"),
    care_keys.WHERE: Text("Where does it hurt?"),
    care_keys.HOW_MUCH: Text("How much does it hurt?"),
    RESTING: Text("Resting. Attend to “wake” to go on."),
    WAKING: Text("Select “I am awake” to go on."),
    OFFERING: Text("Call for help?"),
    SPEAKING: Text("Speaking"),
    FORGETTING: Text("Delete which message?"),
    FORGET_IT: Text("Delete it for good?"),
}
_UNSURE = Text("{mark} may have been erased, and never said.", mark=UNSURE_MARK)


def _words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", text.casefold())) or (text,)


class Pages:
    """The layouts of all the editor's pages, by name, for one main layout and language."""

    def __init__(
        self,
        main: Layout,
        phrases: Phrases,
        vocabulary: Vocabulary | None = None,
        language: Language = ENGLISH,
        one_at_a_time: bool = False,
        ways: Sequence[Key] = (),
    ) -> None:
        """If keys are shown `one_at_a_time`, each costs time, and so pages of words are small.

        `ways` are keys that change the way of spelling.
        """
        self.language = language
        self._pages = {MAIN_PAGE: main}
        # A long history has hundreds of pages, so they are built only when they are asked for.
        self._unbuilt: dict[str, Callable[[], None]] = {}
        self._history = HistoryKeys(())
        self.sentences = [sentence for topic in phrases.values() for sentence in topic]
        urgent = list(dict.fromkeys(urgent_phrases(phrases)))
        self._urgent = set(map(_words_of, (*urgent, language.of(care_keys.UNBEARABLE))))
        self._emergency = EmergencyWords(language.emergency_words, urgent)
        self._is_alarming = {  # for each sentence of the pages for pain
            language.of(key.argument): key.name in care_keys.ALARMING
            for key in (*care_keys.PLACES, *care_keys.STRENGTHS)
        }
        self._answers = {_words_of(language.of(key.argument)) for key in keys_named("yes no")}
        # Until the patient has favourites of their own, each topic lends its first phrase.
        self._default_favourites = [
            topic[0] for topic in phrases.values() if topic and topic[0] not in urgent
        ]
        self._capacity = min(_MOST_KEYS, max(_FEWEST_KEYS, len(main.keys)))
        self._one_at_a_time = one_at_a_time
        self._more_capacity = _FEWEST_KEYS if one_at_a_time else self._capacity
        self.has_cases = any(key.action in (Action.SHIFT, Action.CAPS) for key in main.keys)
        self._add_letters(main, vocabulary.alphabet if vocabulary else "")
        self._add_numbers()
        self._add_phrases(phrases, urgent)
        self._add_questions()
        self._add(care_keys.SETTINGS, [*self._adjustments(), *[care_keys.TO_WAYS] * bool(ways)])
        self._add(care_keys.TO_WAYS.name, ways, _SENTENCES_A_PAGE)
        self.set_history(Message())

    def __getitem__(self, name: str) -> Layout:
        first = name.rstrip("+")
        for end in range(len(first), len(name) + 1):  # each page of a series defines the next
            if build := self._unbuilt.pop(name[:end], None):
                build()
        return self._pages[name]

    def branch(self, whole: Layout, path: str) -> Layout:
        """The keys of a page that are offered at one time. On a screen that is all of them."""
        return whole

    def prompt(self, name: str) -> str:
        """What a page asks of the patient or explains to them, if anything."""
        first = name.rstrip("+")
        if first == EARLIER and any(key.argument in self.unsure for key in self[name].keys):
            return _UNSURE
        return _PROMPTS.get(first, "")

    @property
    def unsure(self) -> set[str]:
        """The texts of the history that may have been erased, and never said."""
        return self._history.unsure

    def fixed_sentences(self) -> list[str]:
        """The sentences that single keys say, which do not depend on what has been typed."""
        keys = (*keys_named("yes no"), *care_keys.PLACES, *care_keys.STRENGTHS)
        return [*(self.language.of(key.argument) for key in keys), *self.sentences]

    def is_urgent(self, text: str) -> bool:
        """Whether the text ends with an urgent phrase. What precedes that may be an old draft."""
        words = _words_of(text)
        return any(words[-len(phrase) :] == phrase for phrase in self._urgent)

    def may_be_urgent(self, text: str) -> bool:
        """Whether the text tells of very bad pain or one in the chest, or has emergency words."""
        sentences = text.split(". ")
        if all(sentence in self._is_alarming for sentence in sentences):
            return any(self._is_alarming[sentence] for sentence in sentences)
        return self._emergency.are_in(text)

    def is_answer(self, text: str) -> bool:
        """Whether the text is a bare yes or no."""
        return _words_of(text) in self._answers

    def can_type(self, character: str) -> bool:
        """Whether a key on any page reachable from the main one types this character."""
        wanted = in_capitals(character)
        names = [MAIN_PAGE]  # grows as further pages are found
        for name in names:
            for key in self[name].keys:
                if key.action is Action.TYPE and in_capitals(key.argument) == wanted:
                    return True
                if key.action is Action.PAGE and key.argument not in names:
                    names.append(key.argument)
        return False

    def set_history(self, message: Message) -> None:
        """Renew the pages that offer earlier messages, favourites, and the last thing said."""
        self._history = history = HistoryKeys(message.entries)
        for pages in (self._pages, self._unbuilt):
            for name in [name for name in pages if name.rstrip("+") in (EARLIER, FORGETTING)]:
                del pages[name]
        self._unbuilt[EARLIER] = self._add_earlier
        self._unbuilt[FORGETTING] = self._add_forgetting
        often = [text for text in history.often_said() if not self.is_answer(text)]
        favourites = list(dict.fromkeys([*often, *self._default_favourites]))[:_N_FAVOURITES]
        self._add_more(sorted(favourites), message.said)  # sorted, so that they keep their places

    def ask_to_forget(self, picked: Key) -> None:
        """Build the page that asks whether to delete the picked entry of the history."""
        label = Text("delete: {words}", words=picked.label.removeprefix(CROSS))
        forget = Key("forget", label, Action.FORGET, picked.argument)
        layout = Layout(FORGET_IT, ((_KEEP, forget), _ALWAYS), heights=(2, 1))
        self._pages[FORGET_IT] = labelled(layout, self.language)

    def _adjustments(self) -> Sequence[Key]:
        return care_keys.ADJUSTMENTS

    def _add_numbers(self) -> None:
        self._add("numbers", [*map(typing_key, digits + _PUNCTUATION), *keys_named("_ delete")])

    def _add_earlier(self) -> None:
        texts = self._history.texts
        keys = self._sentence_keys("phrase", [text for text in texts if not self.is_answer(text)])
        self._add(EARLIER, keys, _SENTENCES_A_PAGE, [TO_FORGETTING] if texts else [])

    def _add_forgetting(self) -> None:
        self._add(FORGETTING, self._history.keys_to_forget(), _SENTENCES_A_PAGE)

    def _add_more(self, favourites: Sequence[str], said: str) -> None:
        """Build the "more" page.

        What a conversation needs comes first, since a small page cannot hold everything.
        """
        main = self._pages[MAIN_PAGE]
        first = [*keys_named("yes no urgent"), *(() if "speak" in main.names else [NAMED["speak"]])]
        first += [Key("again", AGAIN, Action.SAY, said), *self._sentence_keys("often", favourites)]
        letters = keys_named("letters" * self._has_letters)
        ways_out = keys_named("back help")
        others = keys_named("delete-word undo clear numbers pain earlier yes-no settings rest")
        topics = self._topics if len(self._topics) <= _MOST_TOPICS else keys_named("phrases")
        if len(keys := [*first, *topics, *letters, *others, *ways_out]) > self._more_capacity:
            # Translators: a key that leads to the keys that are seldom needed.
            other = page_key("other", Text("other"))
            keys = [*first, NAMED["phrases"], *letters, other, *ways_out]
            self._add("other", others)
        self._arrange(MORE, keys)

    def _add_phrases(self, phrases: Phrases, urgent: Sequence[str]) -> None:
        headings = [page_key(f"topic{n}", heading) for n, heading in enumerate(phrases, start=1)]
        self._add("phrases", headings, _SENTENCES_A_PAGE)
        self._topics: list[Key] = []  # without topics whose phrases are all on the urgent page
        for heading, sentences in zip(headings, phrases.values(), strict=True):
            self._add(heading.name, self._sentence_keys("phrase", sentences), _SENTENCES_A_PAGE)
            if set(sentences) - set(urgent):
                self._topics.append(heading)
        self._add("urgent", self._sentence_keys("phrase", urgent), _MOST_KEYS)
        self._add(care_keys.WHERE, care_keys.PLACES)
        self._add(care_keys.HOW_MUCH, care_keys.STRENGTHS)

    def _add_questions(self) -> None:
        confirm = Key("confirm", Text("clear it"), Action.CLEAR)
        stop_voice = Key("stop-voice", Text("stop the voice"), Action.STOP_VOICE)
        # Translators: a key by which the resting patient wakes the speller.
        wake = page_key("wake", Text("wake"), WAKING)
        # Translators: a key that means "go on resting".
        sleep = page_key("sleep", Text("rest on"), RESTING)
        awake = page_key("awake", Text("I am awake"), MAIN_PAGE)
        # The two steps of waking are on opposite sides, so a fixed stare cannot take both.
        for layout in (
            Layout("yes-no", (keys_named("yes no"), _ALWAYS), heights=(3, 1)),
            Layout("clear", ((confirm, _KEEP), _ALWAYS), heights=(2, 1)),
            Layout(OFFERING, (keys_named("back help"), keys_named("more")), heights=(3, 1)),
            Layout(SPEAKING, ((NAMED["back"], stop_voice), keys_named("more help"))),
            Layout(RESTING, ((wake, NAMED["help"]),)),
            Layout(
                WAKING, (keys_named("yes no"), (sleep, awake), keys_named("urgent help")), (1, 2, 1)
            ),
        ):
            self._pages[layout.name] = labelled(layout, self.language)

    def _add_letters(self, main: Layout, alphabet: str) -> None:
        """Build the keypad's pages of letters, and the page called "letters".

        That one holds what the main page lacks, or may replace with suggested words.
        """
        own = {key.name: key for key in main.keys}
        for group in letter_groups(self.language):
            letters = own.get(group.name, group).letters
            self._add(group.name, list(map(typing_key, letters)), _MOST_KEYS)
        fixed = [key for key in main.keys if key.name not in main.word_slots]
        typed = "".join(key.argument if key.action is Action.TYPE else key.letters for key in fixed)
        self.spells_on_letters_page = not typed
        slots = () if typed else keys_named(". ?")
        editing = [key for key in keys_named("_ delete") if key.name not in own]
        capitals = (each if len(in_capitals(each)) > 1 else in_capitals(each) for each in alphabet)
        every = dict.fromkeys([*self.language.letters, *self.language.further, *capitals])
        keys = [*slots, *editing, *(typing_key(letter) for letter in every if letter not in typed)]
        self._has_letters = bool(keys)
        self._add("letters", keys)
        names = tuple(key.name for key in slots)
        self._pages["letters"] = replace(self._pages["letters"], word_slots=names)

    def _sentence_keys(self, name: str, sentences: Sequence[str]) -> list[Key]:
        pain = _words_of(self.language.of(care_keys.IN_PAIN))
        return [
            Key(
                f"{name}{n}",
                self._history.label_of(text),
                Action.SAY,
                text,
                care_keys.WHERE if _words_of(text) == pain else "",
            )
            for n, text in enumerate(sentences, start=1)
        ]

    def _add(
        self, name: str, keys: Sequence[Key], capacity: int = 0, fixed: Sequence[Key] = ()
    ) -> None:
        """Add a page with the `fixed` and the standard keys.

        Keys beyond its capacity go on to further pages, each named with one more +.
        """
        room = (capacity or self._capacity) - len(fixed) - len(_ALWAYS)
        if self._one_at_a_time and capacity == _SENTENCES_A_PAGE:  # each has to be read out first
            seconds = accumulate(reading_seconds(key.label) for key in keys[:room])
            room = min(room, max(3, sum(each <= _READING_SECONDS for each in seconds)))
        if len(keys) > room:
            self._unbuilt[f"{name}+"] = partial(self._add, f"{name}+", keys[room - 1 :], capacity)
            keys = [*keys[: room - 1], page_key("next", Text("next page"), f"{name}+")]
        self._arrange(name, [*keys, *fixed, *_ALWAYS])

    def _arrange(self, name: str, keys: Sequence[Key]) -> None:
        """Store a page with exactly these keys, in a roughly square grid."""
        narrow = 3 if len(keys) > 6 else 2
        width = math.ceil(math.sqrt(len(keys))) if len(keys) > _FEWEST_KEYS else narrow
        rows = (tuple(keys[start : start + width]) for start in range(0, len(keys), width))
        self._pages[name] = labelled(Layout(name, tuple(rows)), self.language)
