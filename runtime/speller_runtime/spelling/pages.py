"""The pages of keys behind a layout's main page.

Each has a way back, a key to call for help, and a key to the page called "more". That page holds
yes and no, and leads to the urgent phrases. So from anywhere, yes or no takes two selections, and
an urgent phrase three. No key moves because a phrase or a note is added, or is used often.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from string import digits

from speller_models.language.letter_case import USUAL_CASE
from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text
from speller_runtime.language.headings import is_urgent
from speller_runtime.language.phrases import Phrases, sentences_in, urgent_phrases
from speller_runtime.paradigms.keys import MAIN_PAGE, NAMED, keys_named, page_key, typing_key
from speller_runtime.paradigms.layout import GAP, Action, Key, Layout
from speller_runtime.paradigms.localising import letter_groups
from speller_runtime.spelling import care_keys, editing_pages, note_pages
from speller_runtime.spelling.editing_pages import CHANGING, PICKING
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.history_keys import (
    CROSS,
    EARLIER,
    FORGET_IT,
    FORGET_PHRASE,
    FORGETTING,
    FORGETTING_PHRASE,
    OWN_PHRASES,
    TO_FORGETTING,
    TO_FORGETTING_PHRASE,
    UNSURE_MARK,
    HistoryKeys,
)
from speller_runtime.spelling.note_pages import (
    DELETING_NOTE,
    EXPORTING,
    NOTE,
    NOTES,
    READING,
    READING_ALOUD,
)
from speller_runtime.spelling.page_grids import (
    SMALL_PAGE,
    STANDARD_KEYS,
    padded,
)
from speller_runtime.spelling.page_set import MOST_KEYS, PageSet
from speller_runtime.spelling.shown_text import masked
from speller_runtime.spelling.urgency import Urgency, words_of
from speller_runtime.text.languages import ENGLISH, Language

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
# Translators: a key that keeps the sentence just typed or said, to be said again by one key.
KEEP_PHRASE = Key("keep-phrase", Text("keep as phrase"), Action.KEEP)
_KEEP = page_key("keep", Text("keep it"), MAIN_PAGE)
# Translators: a key that leads to the keys that are seldom needed.
OTHER = page_key("other", Text("other"))
N_URGENT_CELLS = SMALL_PAGE - len(STANDARD_KEYS)  # more urgent phrases get smaller keys
_LARGE_PAGE = 25  # keys
_MOST_IN_TURN = 20  # keys of single words, where each is read out before the trial
_NOTES_IN_TURN = 4  # on a page, where each is read out before the trial
_N_TOPICS = 3  # so many are listed on a large "more" page itself, which saves a selection
_PROMPTS = {
    "clear": Text("Clear the whole message?"),
    care_keys.WHERE: Text("Where does it hurt?"),
    care_keys.HOW_MUCH: Text("How much does it hurt?"),
    RESTING: Text("Resting. Attend to “wake” to go on."),
    WAKING: Text("Select “I am awake” to go on."),
    OFFERING: Text("Call for help?"),
    SPEAKING: Text("Speaking"),
    FORGETTING: Text("Delete which message?"),
    FORGETTING_PHRASE: Text("Delete which phrase? Any recording of it goes too."),
    FORGET_IT: Text("Delete it for good?"),
    PICKING: Text("Correct which word?"),
    READING_ALOUD: Text("Read this note aloud in the room?"),
    EXPORTING: Text("Copy this note to the USB stick?"),
    DELETING_NOTE: Text("Delete this note for good?"),
}
_UNSURE = Text("{mark} may have been erased, and never said.", mark=UNSURE_MARK)


class Pages(PageSet):
    """The layouts of all the editor's pages, by name, for one main layout and language."""

    _BEFORE_THE_TOPICS = keys_named("own-phrases come")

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
        super().__init__(main, language, one_at_a_time)
        self._history = HistoryKeys(())
        self._state = EditorState()
        self._case = vocabulary.case if vocabulary else USUAL_CASE
        self.sentences = sentences_in(phrases)
        urgent = list(dict.fromkeys(urgent_phrases(phrases)))
        self.urgency = Urgency(urgent, language)
        self._outside: Sequence[Key] = ()
        self.has_cases = any(key.action in (Action.SHIFT, Action.CAPS) for key in main.keys)
        self._add_letters(main, vocabulary.alphabet if vocabulary else "")
        self._add_numbers()
        self._add_phrases(phrases, urgent)
        self._add_questions()
        self._add(care_keys.SETTINGS, [*self._adjustments(), *[care_keys.TO_WAYS] * bool(ways)])
        self._add(care_keys.TO_WAYS.name, ways, SMALL_PAGE)
        self._add_more()
        self._renew_history()
        self.renew_for(self._state, str, 0)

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

    def can_type(self, character: str) -> bool:
        """Whether a key on any page reachable from the main one types this character."""
        wanted = self._case.upper(character)
        names = [MAIN_PAGE]  # grows as further pages are found
        for name in names:
            for key in self[name].keys:
                if key.action is Action.TYPE and self._case.upper(key.argument) == wanted:
                    return True
                if key.action is Action.PAGE and key.argument not in names:
                    names.append(key.argument)
        return False

    def renew_for(self, state: EditorState, in_case: Callable[[str], str], place_read: int) -> None:
        """Renew the pages that hold the patient's own texts.

        `in_case` puts a draft into ordinary case. The page of a note that was read last begins at
        `place_read`.
        """
        before = self._state
        self._state = state
        is_same_history = state.message.entries is before.message.entries
        if not is_same_history or state.own_phrases != before.own_phrases:
            self._renew_history()
        draft = state.writing.draft
        notebook = state.notebook
        as_shown = masked if state.hides_draft else in_case

        def add_picking() -> None:
            most_keys = min(self._capacity, _MOST_IN_TURN if self._one_at_a_time else _LARGE_PAGE)
            n_controls = editing_pages.N_PICKING_CONTROLS + len(STANDARD_KEYS)
            keys = editing_pages.picking_keys(
                in_case(draft.text), draft.cursor, most_keys - n_controls, self._one_at_a_time
            )
            keys = editing_pages.numbered(keys) if state.hides_draft else keys
            self._arrange(PICKING, [*keys, *STANDARD_KEYS], n_controls if keys else 0)

        def add_notes() -> None:
            # Their labels change, so how many are read in turn must not go by those.
            self._list(NOTES, note_pages.listing_keys(notebook, as_shown), most=_NOTES_IN_TURN)

        self._renew(PICKING, add_picking)
        self._renew(
            CHANGING,
            lambda: self._add(CHANGING, editing_pages.changing_keys(draft.text, draft.cursor)),
        )
        self._renew(NOTES, add_notes)
        for_notes = [key for key in self._outside if key.name in ("send", "computer")]
        self._renew(NOTE, lambda: self._add(NOTE, note_pages.note_keys(draft.text, for_notes)))
        self._renew(
            READING, lambda: self._add(READING, note_pages.reading_keys(draft.text, place_read))
        )

    def ask_to_forget(self, picked: Key, page: str) -> None:
        """Build the page that asks whether to delete the message or phrase picked on `page`."""
        label = Text("delete: {words}", words=picked.label.removeprefix(CROSS))
        name = FORGET_PHRASE if page.rstrip("+") == FORGETTING_PHRASE else "forget"
        forget = Key(name, label, Action.FORGET, picked.argument)
        self.put(Layout(FORGET_IT, ((_KEEP, forget), STANDARD_KEYS), heights=(2, 1)))

    def add_to_more(self, keys: Sequence[Key]) -> None:
        """Add these keys to the "more" page, or to the one behind it. A gap keeps a key's place."""
        self._outside = keys
        self._add_more()

    def _adjustments(self) -> Sequence[Key]:
        return care_keys.ADJUSTMENTS

    def _add_numbers(self) -> None:
        self._add("numbers", [*map(typing_key, digits + _PUNCTUATION), *keys_named("_ delete")])

    def _renew_history(self) -> None:
        """Renew the pages that say or delete an earlier message, or one of their own phrases."""
        self._history = history = HistoryKeys(self._state.message.entries)
        own = self._state.own_phrases

        def add_earlier() -> None:
            texts = [text for text in history.texts if not self.urgency.is_answer(text)]
            to_delete = [TO_FORGETTING] if history.texts else []
            self._list(EARLIER, self._sentence_keys(texts), to_delete)

        def add_own() -> None:
            self._list(OWN_PHRASES, self._sentence_keys(own), [TO_FORGETTING_PHRASE] * bool(own))

        self._renew(EARLIER, add_earlier)
        self._renew(FORGETTING, lambda: self._list(FORGETTING, history.keys_to_forget()))
        self._renew(OWN_PHRASES, add_own)
        self._renew(
            FORGETTING_PHRASE, lambda: self._list(FORGETTING_PHRASE, history.keys_to_pick(own))
        )

    def _add_more(self) -> None:
        """Build the "more" page. A large one has a row for each kind of key."""
        has_speak = "speak" in self._pages[MAIN_PAGE].names
        lacking = [
            *keys_named("speak" * (not has_speak)),
            *keys_named("letters" * self._has_letters),
        ]
        again = Key("again", AGAIN, Action.SAY)
        if self._one_at_a_time or self._capacity < _LARGE_PAGE or len(lacking) > 1:
            self._add_small_more([again, *lacking])
            return
        rows = (
            keys_named("yes no urgent pain come"),
            (*padded(self._topics[:_N_TOPICS], _N_TOPICS), *keys_named("phrases own-phrases")),
            (*keys_named("edit delete-word undo clear"), KEEP_PHRASE),
            (again, *keys_named("earlier notes numbers"), *padded(lacking, 1)),
            *([tuple(padded(self._outside, 5))] if self._outside else []),
            keys_named("back yes-no settings rest help"),
        )
        self.put(Layout(MORE, rows))

    def _add_small_more(self, talking: Sequence[Key]) -> None:
        """What a conversation needs comes first, and the rest goes to a page called "other"."""
        first = [*keys_named("yes no urgent"), *talking, NAMED["edit"], KEEP_PHRASE]
        last = [NAMED["phrases"], OTHER, *keys_named("back help")]
        others = keys_named(
            "notes delete-word undo clear numbers pain earlier settings rest yes-no"
        )
        n_spare = SMALL_PAGE - len(first) - len(last)
        self._arrange(MORE, [*first, *others[:n_spare], *last])
        self._add(
            OTHER.name, [*others[n_spare:], *(key for key in self._outside if key is not GAP)]
        )

    def _add_phrases(self, phrases: Phrases, urgent: Sequence[str]) -> None:
        headings = [page_key(f"topic{n}", heading) for n, heading in enumerate(phrases, start=1)]
        self._list("phrases", [*self._BEFORE_THE_TOPICS, *headings])
        self._topics = [heading for heading in headings if not is_urgent(heading.label)]
        for heading, sentences in zip(headings, phrases.values(), strict=True):
            self._list(heading.name, self._sentence_keys(sentences))
        # All on one page if they can be, since a second would hold up a call.
        self._add("urgent", padded(self._sentence_keys(urgent), N_URGENT_CELLS), MOST_KEYS)
        self._add(care_keys.WHERE, care_keys.PLACES)
        self._add(care_keys.HOW_MUCH, care_keys.STRENGTHS)

    def _add_questions(self) -> None:
        confirm = Key("confirm", Text("clear it"), Action.CLEAR)
        not_now = page_key("keep", Text("not now"), MAIN_PAGE)
        stop_voice = Key("stop-voice", Text("stop the voice"), Action.STOP_VOICE)
        # Translators: a key by which the resting patient wakes the speller.
        wake = page_key("wake", Text("wake"), WAKING)
        # Translators: a key that means "go on resting".
        sleep = page_key("sleep", Text("rest on"), RESTING)
        awake = page_key("awake", Text("I am awake"), MAIN_PAGE)
        # The two steps of waking are on opposite sides, so a fixed stare cannot take both.
        for layout in (
            Layout("yes-no", (keys_named("yes no"), STANDARD_KEYS), heights=(3, 1)),
            Layout("clear", ((confirm, _KEEP), STANDARD_KEYS), heights=(2, 1)),
            Layout(READING_ALOUD, ((note_pages.READ_ALOUD, not_now), STANDARD_KEYS), (2, 1)),
            Layout(EXPORTING, ((note_pages.EXPORT, not_now), STANDARD_KEYS), heights=(2, 1)),
            Layout(DELETING_NOTE, ((note_pages.DELETE_NOTE, _KEEP), STANDARD_KEYS), heights=(2, 1)),
            Layout(OFFERING, (keys_named("back help"), keys_named("more")), heights=(3, 1)),
            Layout(SPEAKING, ((NAMED["back"], stop_voice), keys_named("more help"))),
            Layout(RESTING, ((wake, NAMED["help"]),)),
            Layout(
                WAKING, (keys_named("yes no"), (sleep, awake), keys_named("urgent help")), (1, 2, 1)
            ),
        ):
            self.put(layout)

    def _add_letters(self, main: Layout, alphabet: str) -> None:
        """Build the keypad's pages of letters, and the page called "letters".

        That one holds what the main page lacks, or may replace with suggested words.
        """
        own = {key.name: key for key in main.keys}
        for group in letter_groups(self.language):
            letters = own.get(group.name, group).letters
            self._add(group.name, list(map(typing_key, letters)), MOST_KEYS)
        fixed = [key for key in main.keys if key.name not in main.word_slots]
        typed = "".join(key.argument if key.action is Action.TYPE else key.letters for key in fixed)
        self.spells_on_letters_page = not typed
        slots = () if typed else keys_named(". ?")
        editing = [key for key in keys_named("_ delete") if key.name not in own]
        capitals = self._case.upper(alphabet)
        every = dict.fromkeys([*self.language.letters, *self.language.further, *capitals])
        keys = [*slots, *editing, *(typing_key(letter) for letter in every if letter not in typed)]
        self._has_letters = bool(keys)
        self._add("letters", keys)
        names = tuple(key.name for key in slots)
        self._pages["letters"] = replace(self._pages["letters"], word_slots=names)

    def _sentence_keys(self, sentences: Sequence[str]) -> list[Key]:
        pain = words_of(self.language.of(care_keys.IN_PAIN))
        return [
            Key(
                f"phrase{n}",
                self._history.label_of(text),
                Action.SAY,
                text,
                care_keys.WHERE if words_of(text) == pain else "",
            )
            for n, text in enumerate(sentences, start=1)
        ]
