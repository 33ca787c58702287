"""The message editor: what selecting each key does to the text, the page and the call for help."""

from collections.abc import Callable
from dataclasses import replace

from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text
from speller_runtime.decoding.learning import at_once
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.localising import key_in
from speller_runtime.spelling.care_keys import HOW_MUCH
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.next_words import Forecaster
from speller_runtime.spelling.pages import AGAIN, MORE, RESTING, WAKING, Pages
from speller_runtime.spelling.scene import Line
from speller_runtime.spelling.suggestions import Suggestions

# Not on the page that a call leads to, where a patient who kept attending would undo their call.
_STOP_CALL_PAGE = MORE
_STOP_CALL = Key(
    "stop-call", Text("stop calling"), Action.STOP_CALL, Text("No help is needed after all")
)
_REPEATING = (Action.DELETE, Action.DELETE_WORD, Action.UNDO, Action.ADJUST)


class Editor:
    def __init__(
        self,
        pages: Pages,
        message: Message,
        vocabulary: Vocabulary | None = None,
        say: Callable[[str], None] = lambda text: None,
        keep: Callable[[Message], None] = lambda message: None,
        background: Forecaster = at_once,
        respond: Callable[[Key, Draft], str] = lambda key, before: "",
    ) -> None:
        """`keep` is given each new message, to save it and sound its call. `respond` is told of
        each key and the draft before it, and returns what to tell the patient. None may block."""
        own_texts, elides = (*pages.sentences, *message.history), pages.language.elides
        self._suggestions = (
            Suggestions(vocabulary, own_texts, background, elides) if vocabulary else None
        )
        self._rejected = ""
        self.pages, self.message = pages, message
        self._say, self._keep, self._respond = say, keep, respond
        self.page = RESTING if message.resting else MAIN_PAGE
        self.shift = self.caps = False
        self.response = ""  # to the last key
        self.unshown = ""  # spoken, and still to be shown to the room
        self._on_show = "" if message.draft.text else message.said
        pages.set_history(message.history, message.said)
        if self._suggestions:
            self._suggestions.follow(message.draft)

    @property
    def line(self) -> Line:
        return Line(self.message.draft.before, "", self.message.draft.after, self._on_show)

    def layout(self, page: str | None = None) -> Layout:
        """A page as it stands now, with its letters in the case that they would be typed in."""
        layout, message, language = self.pages[page or self.page], self.message, self.pages.language
        if message.calling and layout.name == _STOP_CALL_PAGE:
            layout = layout.with_keys({"help": key_in(_STOP_CALL, language)})
        # One slip must not repeat a yes or a no, which would answer the next question.
        repeats = message.said and not (message.draft.text or self.pages.is_answer(message.said))
        if repeats and layout.name != MORE:
            again = Key("speak", language.of(AGAIN), Action.SAY, message.said)
            layout = layout.with_keys({"speak": again})
        if self._suggestions and layout.word_slots:
            upper_case = not self.pages.has_cases or self.caps
            layout = self._suggestions.on(layout, message.draft, upper_case)
        if not self.pages.has_cases or self.shift != self.caps:
            return layout
        lower_case = {
            key.name: replace(key, label=key.label.lower(), argument=key.argument.lower())
            for key in layout.keys
            if key.action is Action.TYPE and key.argument.isupper()
        }
        return layout.with_keys(lower_case)

    def prior(self, layout: Layout) -> list[float]:
        if self._suggestions is None:
            return [1 / len(layout.keys)] * len(layout.keys)
        draft, n_slots = self.message.draft, len(layout.word_slots)
        return self._suggestions.prior(layout.keys, n_slots, draft, self._rejected)

    def changes_call(self, key: Key) -> bool:
        """Whether it would start a call for help, or take one back."""
        if self.message.calling:
            return key.action is Action.STOP_CALL
        if key.action in (Action.SPEAK, Action.SAY):
            return self.pages.is_urgent(self._words_of(key))
        return key.action is Action.HELP

    def press(self, key: Key, pace: float | None = None) -> None:
        """`pace` is what this selection has taught of it, to be saved along with its text."""
        message, draft = self.message, self.message.draft
        if pace is not None:
            message = replace(message, pace=pace)
        if self.changes_call(key):
            message = replace(message, calling=not message.calling)
        match key.action:
            case Action.CLEAR:
                message = message.remembering(draft.text).edited(Draft())
            case Action.SPEAK:
                message = self._spoken(message, key).edited(Draft())
            case Action.SAY:
                message = self._spoken(message, key)
            case Action.STOP_CALL if self.message.calling:
                self._say(key.argument)
                self._on_show = key.argument
            case Action.CAPS:
                self.caps = not self.caps
            case _:
                message = message.pressed(key)
                if message.draft != draft and not message.calling:  # whoever comes must see why
                    self._on_show = ""
        if self._suggestions and message.history is not self.message.history:
            self._suggestions.learn(message.history[-1])
        if self._suggestions:
            self._suggestions.follow(message.draft)
        if key.action is not Action.PAGE:
            removed = "".join(draft.before.split()[-1:]) if draft.completed else draft.before[-1:]
            self._rejected = removed if key.action is Action.DELETE else ""
            self.shift = key.action is Action.SHIFT and not self.shift
        self._go(self._page_after(key), message)
        self.response = self._respond(key, draft)

    def go_to(self, page: str) -> None:
        self.response = ""
        self._go(page, self.message)

    def answer_call(self) -> None:
        self._go(self.page, replace(self.message, calling=False))

    def _words_of(self, key: Key) -> str:
        return (self.message.draft.text if key.action is Action.SPEAK else key.argument).strip()

    def _spoken(self, message: Message, key: Key) -> Message:
        if not (text := self._words_of(key)):
            return message
        self._say(text)
        if self.page == HOW_MUCH and message.history[-1:] == (message.said,):
            text = f"{message.said}. {text}"  # where and how much belong together
            message = replace(message, history=message.history[:-1])
        self.unshown = self._on_show = text
        return replace(
            message if self.pages.is_answer(text) else message.remembering(text), said=text
        )

    def _page_after(self, key: Key) -> str:
        if key.action is Action.PAGE:
            return key.argument
        if key.leads_to:
            return key.leads_to
        in_a_number = self.page.startswith("numbers") and key.argument.isdigit()
        repeats = key.action in _REPEATING
        if self.page.startswith("letters") and self.pages.spells_on_letters_page:
            return "letters" if key.action in (Action.TYPE, Action.WORD) or repeats else MAIN_PAGE
        return self.page if in_a_number or repeats or self.page == "yes-no" else MAIN_PAGE

    def _go(self, page: str, message: Message) -> None:
        self.page = page
        message = replace(message, resting=page in (RESTING, WAKING))
        if message != self.message:
            if message.history is not self.message.history or message.said != self.message.said:
                self.pages.set_history(message.history, message.said)
            self.message = message
            self._keep(message)
