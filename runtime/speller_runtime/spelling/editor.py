"""The message editor: what selecting each key does to the text, the page and the call for help."""

from collections.abc import Callable
from dataclasses import replace

from speller_models.language.vocabulary import Vocabulary
from speller_runtime.decoding.learning import at_once
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.next_words import Forecaster
from speller_runtime.spelling.pages import RESTING, WAKING, Pages
from speller_runtime.spelling.suggestions import Suggestions

# Not on the page that a call leads to, where a patient who kept attending would undo their call.
_STOP_CALL_PAGE = "more"
_STOP_CALL = Key("stop-call", "stop calling", Action.STOP_CALL, "No help is needed after all")


class Editor:
    def __init__(
        self,
        pages: Pages,
        message: Message,
        vocabulary: Vocabulary | None = None,
        say: Callable[[str], None] = lambda text: None,
        keep: Callable[[Message], None] = lambda message: None,
        background: Forecaster = at_once,
    ) -> None:
        """`keep` is given each new message, to save it and sound its call. Neither may block."""
        own_texts = (*pages.sentences, *message.history)
        self._suggestions = Suggestions(vocabulary, own_texts, background) if vocabulary else None
        self._rejected = ""
        self.pages, self.message, self._say, self._keep = pages, message, say, keep
        self.page = RESTING if message.resting else MAIN_PAGE
        self.shift = self.caps = False
        pages.set_history(message.history)
        if self._suggestions:
            self._suggestions.follow(message.draft)

    def layout(self, page: str | None = None) -> Layout:
        """A page as it stands now, with its letters in the case that they would be typed in."""
        layout = self.pages[page or self.page]
        if self.message.calling and layout.name == _STOP_CALL_PAGE:
            layout = layout.with_keys({"help": _STOP_CALL})
        if self._suggestions and layout.word_slots:
            upper_case = not self.pages.has_cases or self.caps
            layout = self._suggestions.on(layout, self.message.draft, upper_case)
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
            return self.pages.is_urgent(key.argument or self.message.draft.text)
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
            case Action.SPEAK | Action.SAY:
                spoken = key.argument or draft.text
                self._say(spoken)
                message = message.remembering(spoken)
            case Action.STOP_CALL if self.message.calling:
                self._say(key.argument)
            case Action.CAPS:
                self.caps = not self.caps
            case _:
                message = message.pressed(key)
        if self._suggestions and message.history is not self.message.history:
            self._suggestions.learn(message.history[-1])
        if self._suggestions:
            self._suggestions.follow(message.draft)
        if key.action is not Action.PAGE:
            removed = "".join(draft.before.split()[-1:]) if draft.completed else draft.before[-1:]
            self._rejected = removed if key.action is Action.DELETE else ""
            self.shift = key.action is Action.SHIFT and not self.shift
        self._go(self._page_after(key), message)

    def go_to(self, page: str) -> None:
        self._go(page, self.message)

    def answer_call(self) -> None:
        self._go(self.page, replace(self.message, calling=False))

    def _page_after(self, key: Key) -> str:
        if key.action is Action.PAGE:
            return key.argument
        in_a_number = self.page.startswith("numbers") and key.argument.isdigit()
        repeats = key.action in (Action.DELETE, Action.DELETE_WORD, Action.UNDO)
        if self.page.startswith("letters") and self.pages.spells_on_letters_page:
            return "letters" if key.action in (Action.TYPE, Action.WORD) or repeats else MAIN_PAGE
        return self.page if in_a_number or repeats or self.page == "yes-no" else MAIN_PAGE

    def _go(self, page: str, message: Message) -> None:
        self.page = page
        message = replace(message, resting=page in (RESTING, WAKING))
        if message != self.message:
            if message.history is not self.message.history:
                self.pages.set_history(message.history)
            self.message = message
            self._keep(message)
