"""The message editor: what selecting each key does to the text, the page and the call for help."""

from dataclasses import replace

from speller_models.background import at_once
from speller_models.decoding.trial_kinds import Outcome
from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.localising import key_in
from speller_runtime.spelling.call import Call
from speller_runtime.spelling.care_keys import HOW_MUCH
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.effects import AdjustSetting, EchoKey, Effect, Save, SetAlarm, Speak
from speller_runtime.spelling.message import Draft, Message
from speller_runtime.spelling.next_words import Forecaster
from speller_runtime.spelling.pages import AGAIN, MORE, RESTING, WAKING, Pages
from speller_runtime.spelling.scene import Line
from speller_runtime.spelling.suggestions import Suggestions

# The key that stops a call is not on the page that a call leads to, where a patient who kept
# attending would undo their call.
_STOP_CALL_PAGE = MORE
_STOP_CALL = Key(
    "stop-call", Text("stop calling"), Action.STOP_CALL, Text("No help is needed after all")
)
_CORRECTING = (Action.DELETE, Action.DELETE_WORD, Action.UNDO)
_REPEATING = (*_CORRECTING, Action.ADJUST)


class Editor:
    """The patient's keyboard: which page is shown, and what each of its keys does.

    It does no I/O. `press`, `go_to` and `answer_call` return what should happen outside it, and
    their caller has that carried out.
    """

    def __init__(
        self,
        pages: Pages,
        state: EditorState,
        vocabulary: Vocabulary | None = None,
        background: Forecaster = at_once,
    ) -> None:
        """`background` runs the language's network, and must not block."""
        message = state.message
        self.pages = pages
        self.state = state
        self.page = RESTING if state.pacing.resting else MAIN_PAGE
        self.shift = False
        self.caps = False
        self.response = ""  # what the patient is told of their last key, such as a new volume
        self.pending_banner = ""  # spoken, and still to be shown to the room
        self._on_show = "" if message.draft.text else message.said
        self._rejected = ""  # the letter or word that the last key deleted
        self._suggestions: Suggestions | None = None
        if vocabulary:
            own_texts = (*pages.sentences, *message.history)
            elides = pages.language.elides
            self._suggestions = Suggestions(vocabulary, own_texts, background, elides)
            self._suggestions.follow(message.draft)
        pages.set_history(message.history, message.said)

    @property
    def message(self) -> Message:
        return self.state.message

    @property
    def calling(self) -> bool:
        """Whether there is a call for help that nobody has answered."""
        return self.state.call is not None

    @property
    def line(self) -> Line:
        return Line(self.message.draft.before, "", self.message.draft.after, self._on_show)

    def layout(self, page: str | None = None) -> Layout:
        """A page as it stands now, with its letters in the case that they would be typed in."""
        layout = self.pages[page or self.page]
        message = self.message
        language = self.pages.language
        if self.calling and layout.name == _STOP_CALL_PAGE:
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
        """The prior probability of each key of the layout."""
        if self._suggestions is None:
            return [1 / len(layout.keys)] * len(layout.keys)
        draft = self.message.draft
        n_slots = len(layout.word_slots)
        return self._suggestions.prior(layout.keys, n_slots, draft, self._rejected)

    def changes_call(self, key: Key) -> bool:
        """Whether the key would start a call for help, or take one back."""
        if self.calling:
            return key.action is Action.STOP_CALL
        if key.action in (Action.SPEAK, Action.SAY):
            return self.pages.is_urgent(self._words_of(key))
        return key.action is Action.HELP

    def press(self, key: Key, pace: float | None = None) -> list[Effect]:
        """Act on a selected key, and return what should happen because of it.

        `pace` is the patient's reading time in seconds, as this selection has adjusted it. It is
        saved along with the text.
        """
        draft_before = self.message.draft
        speech = self._speech_of(key)
        call = self.state.call
        if self.changes_call(key):
            call = None if self.calling else Call()
        pacing = self.state.pacing
        if pace is not None:
            pacing = replace(pacing, reading_seconds=pace)

        message = self._message_after(key, speech)
        self._update_text_on_show(key, speech, message, call)
        self._update_suggestions(message)
        self._update_modifiers(key, draft_before)
        self.response = ""

        effects: list[Effect] = [Speak(speech)] if speech else []
        effects += self._change(self._page_after(key), EditorState(message, call, pacing))
        effects.append(_feedback_on(key, draft_before))
        return effects

    def go_to(self, page: str) -> list[Effect]:
        """Show another page, though no key was selected."""
        self.response = ""
        return self._change(page, self.state)

    def answer_call(self) -> list[Effect]:
        """End the call for help, because somebody has come."""
        return self._change(self.page, replace(self.state, call=None))

    def _words_of(self, key: Key) -> str:
        return (self.message.draft.text if key.action is Action.SPEAK else key.argument).strip()

    def _speech_of(self, key: Key) -> str:
        """What the key says aloud for the patient, if anything."""
        if key.action in (Action.SPEAK, Action.SAY):
            return self._words_of(key)
        if key.action is Action.STOP_CALL and self.calling:
            return key.argument
        return ""

    def _message_after(self, key: Key, speech: str) -> Message:
        match key.action:
            case Action.CLEAR:
                return self.message.remembering(self.message.draft.text).edited(Draft())
            case Action.SPEAK:
                return self._message_after_saying(speech).edited(Draft())
            case Action.SAY:
                return self._message_after_saying(speech)
        return self.message.pressed(key)

    def _message_after_saying(self, text: str) -> Message:
        message = self.message
        if not text:
            return message
        if self.page == HOW_MUCH and message.history[-1:] == (message.said,):
            text = f"{message.said}. {text}"  # where and how much belong together
            message = replace(message, history=message.history[:-1])
        if not self.pages.is_answer(text):
            message = message.remembering(text)
        return replace(message, said=text)

    def _update_text_on_show(
        self, key: Key, speech: str, message: Message, call: Call | None
    ) -> None:
        """Show what was spoken, until the patient types again outside a call."""
        edited = key.action is not Action.CLEAR and message.draft != self.message.draft
        if key.action in (Action.SPEAK, Action.SAY):
            if speech:
                self._on_show = message.said
                self.pending_banner = message.said
        elif speech:
            self._on_show = speech
        elif edited and call is None:  # during a call, whoever comes must see why
            self._on_show = ""

    def _update_suggestions(self, message: Message) -> None:
        if self._suggestions is None:
            return
        if message.history is not self.message.history:
            self._suggestions.learn(message.history[-1])
        self._suggestions.follow(message.draft)

    def _update_modifiers(self, key: Key, draft: Draft) -> None:
        """Set what bears on the next key: caps, shift, and what was just deleted from `draft`."""
        if key.action is Action.PAGE:
            return
        if key.action is Action.CAPS:
            self.caps = not self.caps
        self.shift = key.action is Action.SHIFT and not self.shift
        removed = "".join(draft.before.split()[-1:]) if draft.completed else draft.before[-1:]
        self._rejected = removed if key.action is Action.DELETE else ""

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

    def _change(self, page: str, state: EditorState) -> list[Effect]:
        """Take on a page and a state. A state that is no different needs no saving."""
        self.page = page
        resting = page in (RESTING, WAKING)
        state = replace(state, pacing=replace(state.pacing, resting=resting))
        if state == self.state:
            return []
        message = state.message
        if message.history is not self.message.history or message.said != self.message.said:
            self.pages.set_history(message.history, message.said)
        self.state = state
        return [SetAlarm(state.call), Save(state)]


def outcome_of(key: Key | None) -> Outcome:
    """What a trial that selected this key, or none, says of the selections before it."""
    if key is None:
        return "empty"
    return "undone" if key.action in _CORRECTING else "kept"


def _feedback_on(key: Key, draft_before: Draft) -> AdjustSetting | EchoKey:
    if key.action is not Action.ADJUST:
        return EchoKey(key, draft_before)
    name = key.argument.rstrip("+-")
    return AdjustSetting(name, direction=key.argument.removeprefix(name))
