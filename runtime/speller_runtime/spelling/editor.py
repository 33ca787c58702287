"""The message editor: what selecting each key does to the text, the page and the call for help."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from speller_models.background import Background, at_once
from speller_models.decoding.trial_kinds import Outcome
from speller_models.language.vocabulary import Vocabulary
from speller_models.wording import Text
from speller_runtime.language.ordinary_case import OrdinaryCase
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.spelling import kept_texts, stand_ins
from speller_runtime.spelling.after_speech import AfterSpeech
from speller_runtime.spelling.call import NEED_HELP, Call
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editing_pages import CHANGING
from speller_runtime.spelling.editor_state import EditorState, Night
from speller_runtime.spelling.effects import (
    AdjustSetting,
    ChangeWay,
    EchoKey,
    Effect,
    ExportNote,
    Save,
    SetAlarm,
    Speak,
    StopVoice,
)
from speller_runtime.spelling.gentle_request import GentleRequest
from speller_runtime.spelling.history_keeper import HistoryKeeper
from speller_runtime.spelling.message import Message, Utterance, span_in
from speller_runtime.spelling.news import COMING, NewsQueue
from speller_runtime.spelling.note_pages import READING, page_number
from speller_runtime.spelling.outside.computer_pages import COMPUTER
from speller_runtime.spelling.outside.outside_keys import NOTHING_OUTSIDE, OutsideKeys, OutsideOffer
from speller_runtime.spelling.pages import BRANCH, MORE, OFFERING, RESTING, SILENT, WAKING, Pages
from speller_runtime.spelling.remarks import Remarks
from speller_runtime.spelling.scene import Line
from speller_runtime.spelling.shown_text import ShownText
from speller_runtime.spelling.typing_aids import TypingAids

_CORRECTING = (Action.DELETE, Action.DELETE_WORD, Action.UNDO)
_REPEATING = (*_CORRECTING, Action.ADJUST, Action.HIDE_DRAFT, Action.OPERATE, Action.PRESS)
_REVERSIBLE = (
    *_CORRECTING,
    Action.TYPE,
    Action.WORD,
    Action.PAGE,
    Action.MOVE,
    Action.CUT,
    Action.SHIFT,
    Action.CAPS,
)
_UNDO_SECONDS = 600.0  # after the last edit. Then what was erased is gone
SILENT_MINUTES = 30
_RESTING_PAGES = (RESTING, WAKING, SILENT)
_SENDING = (Action.SEND, Action.SEND_AGAIN, Action.TYPE_OUT)
_SAYING = (Action.SPEAK, Action.SAY, Action.CHIME)


class Snapshot(NamedTuple):
    """All that a key for which `can_be_taken_back` holds may change."""

    page: str
    message: Message
    shift: bool
    caps: bool
    note_number: int  # of the open note, or 0


class Editor:
    """The patient's keyboard: which page is shown, and what each of its keys does.

    It does no I/O. The methods that change it return what should happen outside it, and their
    caller has that carried out.
    """

    def __init__(
        self,
        pages: Pages,
        state: EditorState,
        vocabulary: Vocabulary | None = None,
        background: Background = at_once,
        clock: Clock | None = None,
        name: str = "",
        outside: OutsideOffer = NOTHING_OUTSIDE,
    ) -> None:
        """`background` runs the language's network, and must not block.

        Its owner advances the `clock`. Without one, no time passes. `name` is the patient's.
        """
        self.pages = pages
        self.state = state
        self.page = RESTING if state.pacing.resting else MAIN_PAGE
        self._position = self.page
        self._silence_ends = 0.0
        self.may_stop_call = True  # whether "more" has a key for that during a call
        self.response = ""  # what the patient is told of their last key, such as a new volume
        self.pending_banner = ""  # spoken, and still to be shown to the room
        self.pending_page = ""  # of a note or of mail, still to be shown to the patient
        self._place_read = 0  # where the latest such page begins
        self._page_number = ""
        self._clock = clock or Clock(state.timestamps)
        self.remarks = Remarks(state, self._clock)
        self.news = NewsQueue(self._clock)
        self._after_speech = AfterSpeech(self._clock)
        self.request = GentleRequest(self._clock)
        self._edited_at = self._clock.running_seconds
        self._history = HistoryKeeper(pages, self._clock, state.message)
        self.is_reading_aloud = False  # the voice reads a note, which is not kept as said
        case = OrdinaryCase(pages.language, vocabulary, pages.sentences, name.split())
        self._shown = ShownText(case, in_capitals=not pages.has_cases)
        self.aids = TypingAids(pages, state, vocabulary, background, name)
        self.outside = OutsideKeys(outside, pages, self._clock, self._shown.of, self.remarks)
        pages.renew_for(state, self._shown.of, 0)

    @property
    def message(self) -> Message:
        """Its draft is the text that the keys type into, which may be a note."""
        return self.state.writing

    @property
    def position(self) -> str:
        """The page, with the branch of it that is on offer if it is a tree."""
        return self._position if self._position.startswith(self.page + BRANCH) else self.page

    @property
    def calling(self) -> bool:
        """Whether there is a call for help that nobody has answered."""
        return self.state.call is not None

    @property
    def line(self) -> Line:
        """The text that is being typed, as it may be shown."""
        if self.page in _RESTING_PAGES:
            return self.line_for_the_room
        if self.outside.is_about_one_mail(self.page):  # the draft would pass for that mail's text
            return Line()
        return self._shown.line(self.state, picking=self.page == CHANGING)

    @property
    def line_for_the_room(self) -> Line:
        """The line while the patient is not writing. It names an open note, without its text."""
        note = self.state.notebook.open_note
        return Line(heading=note.title) if note else self._shown.line(self.state, picking=False)

    @property
    def unspoken(self) -> str:
        """The message that has yet to be spoken, as it may be shown. It is never a note."""
        return self._shown.on_screen(self.state.message.draft.text, self.state)

    @property
    def prompt(self) -> str:
        """What the patient is told or asked on this page, if anything."""
        line = self.line
        if response := self.response or self.news.on_show:
            return response
        if line.n_picked:
            return Text("You picked: {word}", word=line.after[: line.n_picked])
        if self.page == READING:
            return self._page_number
        page = OFFERING if self.offers_call else self.page
        return self.pages.prompt(page) or self.outside.prompt(page, self.state)

    @property
    def offers_call(self) -> bool:
        """Whether the patient is being asked if their last words should become a call for help."""
        return bool(self._after_speech.offered_reason)

    def layout(self, position: str | None = None) -> Layout:
        """The keys on offer at a page or a branch of one, as they stand now."""
        page, _, path = (position or self.position).partition(BRANCH)
        return self.pages.branch(self._whole_page(page), path)

    def _whole_page(self, page: str) -> Layout:
        """With its suggested words, and its letters in the case that they would be typed in."""
        layout = self.pages[page]
        draft = self.message.draft
        keys = stand_ins.for_the_text(layout, self.state, self.pages)
        if self.calling and self.may_stop_call and layout.name == MORE:
            keys |= stand_ins.to_stop_the_call(self.pages.language)
        if layout.name == self._after_speech.page:
            keys |= stand_ins.to_call_with(self._after_speech.offered_reason, self.pages.language)
        layout = self.aids.on(layout.with_keys(keys), draft)
        return self._shown.with_words_in_case(layout, draft) if layout.word_slots else layout

    def prior(self, layout: Layout) -> list[float]:
        """The prior probability of each key of the layout."""
        return self.aids.prior(layout, self.message.draft)

    def changes_call(self, key: Key) -> bool:
        """Whether the key would start a call for help, or take one back."""
        if self.calling:
            return key.action is Action.STOP_CALL
        if key.action in (Action.SPEAK, Action.SAY):
            return self.pages.urgency.is_urgent(self._words_of(key))
        return key.action is Action.HELP

    def needs_confirming(self, key: Key) -> bool:
        """Whether the key would change the call, or let the patient's words leave the speller."""
        sends = key.action in _SENDING and not self.outside.refusal(key, self.state)
        return sends or self.changes_call(key)

    def show_news(self) -> bool:
        """Show any news that would hide no question, and return whether there was some."""
        if self.pages.prompt(self.page) or self.page == SILENT:
            return False
        has_news = self.news.show_next(partial(self.outside.has_room_for, self.page))
        self.response = "" if has_news else self.response
        return has_news

    def press(self, key: Key, pace: float | None = None) -> list[Effect]:
        """Act on a selected key, and return what should happen because of it.

        `pace` is the patient's reading time in seconds, as this selection has adjusted it. It is
        saved along with the text.
        """
        before = self.state
        self.news.end_showing()
        if kept_texts.overfills(key, self.message.draft):
            self.response = kept_texts.TEXT_IS_FULL
            return []
        if refusal := self.outside.refusal(key, before):
            self.response = refusal
            return []
        outward = self.outside.press(key, before)
        speech = self._speech_of(key)
        withdrawn = self._history.withdrawn_by(key, self.message, self.is_reading_aloud)
        message = self._history.message_after(key, speech, before, self.page, self.is_reading_aloud)
        after = replace(
            before.with_writing(message),
            call=self._call_after(key, speech, message, withdrawn),
            pacing=before.pacing if pace is None else replace(before.pacing, reading_seconds=pace),
            hides_draft=before.hides_draft != (key.action is Action.HIDE_DRAFT),
        )
        after, self.response = kept_texts.after_key(key, after, self._shown.of)

        self._update_text_on_show(key, speech, after)
        self.remarks.forget(withdrawn)
        self.request.forget(withdrawn)
        # Only the page that follows has a key to stop a note's reading, so leaving it must too.
        ends_reading = self.is_reading_aloud and key.action is not Action.STOP_VOICE
        self.is_reading_aloud = key.action is Action.READ_ALOUD
        if self.is_reading_aloud:
            self._after_speech.begin(message.draft.text)
        elif speech and key.action is not Action.STOP_CALL:
            may_offer = not after.call and key.action is not Action.CHIME
            offers = may_offer and self.pages.urgency.may_be_urgent(message.said)
            self._after_speech.begin(speech, message.said if offers else "")
        elif key.action is Action.SEND and self._may_need_help(before):
            # The message itself is private, so it cannot be the call's reason.
            self._after_speech.begin("", self.pages.language.of(NEED_HELP))
        else:
            self._after_speech.end()
        self.aids.after_key(key, before.writing.draft, message.draft)
        if message.draft != before.writing.draft:
            self._edited_at = self._clock.running_seconds
        if key.action is Action.PICK:
            self.pages.ask_to_forget(key, self.page)
        if key.action is Action.READ_PAGE:
            self._turn_to_page(*span_in(key))
        if key.action is Action.READ_MAIL:
            self.pending_page = self.outside.passage

        effects: list[Effect] = [StopVoice()] if ends_reading else []
        effects += self._effects_of(key, speech)
        effects += outward
        effects += self._change(self._page_after(key), after)
        return effects + _feedback_on(key, before)

    def tend(self, speaking: bool) -> list[Effect]:
        """End whatever has had its time: the key that stops the voice, an offer, a banner, undo.

        Call it every frame, with whether the voice is `speaking`.
        """
        page = self._after_speech.next_page(speaking)
        effects = self.go_to(page) if page else []
        effects += self.request.tend()
        if self.page == SILENT and self._clock.running_seconds > self._silence_ends:
            effects += self.go_to(RESTING)
        if not self._after_speech.is_news:
            self.pending_banner = ""
        if self.message.undo and self._clock.running_seconds - self._edited_at > _UNDO_SECONDS:
            effects += self.end_undo()
        return effects

    def go_to(self, page: str) -> list[Effect]:
        """Show another page, though no key was selected."""
        self.response = ""
        self.news.end_showing()
        if page == RESTING:  # a banner that waited for a voice which hangs is no longer news
            self.pending_banner = ""
        return self._change(page, self.state)

    def snapshot(self) -> Snapshot:
        # The pages after speech end at any key, and cannot come back.
        page = MAIN_PAGE if self.page == self._after_speech.page else self.position
        aids = self.aids
        return Snapshot(page, self.message, aids.shift, aids.caps, self.state.notebook.open_number)

    def take_back(self, before: Snapshot) -> list[Effect]:
        """Undo the one key that was pressed since this snapshot."""
        self.aids.shift = before.shift
        self.aids.caps = before.caps
        open_now = self.state.notebook.open_number  # a call may have put the note aside since
        state = self.state.with_open_note(before.note_number).with_writing(before.message)
        page = before.page if open_now == before.note_number else self.position
        return self._change(page, state.with_open_note(open_now))

    def call(self) -> list[Effect]:
        """Call for help, though no key was selected. Words that offered a call are its reason."""
        if self.calling:
            return []
        call = Call(self._after_speech.offered_reason, self._clock.now())
        self.remarks.show_call(call)
        self.pending_banner = ""
        self.response = ""
        leaves_page = self.page in (*_RESTING_PAGES, self._after_speech.page)
        leaves_page = leaves_page or self.page.startswith(COMPUTER)  # its keys type nothing here
        return self._change(MAIN_PAGE if leaves_page else self.page, replace(self.state, call=call))

    def answer_call(self) -> list[Effect]:
        """End the call for help, because somebody has come."""
        if self.calling:
            self.remarks.note_answer()
        return self._change(self.position, replace(self.state, call=None))

    def keep_night(self, night: Night | None) -> list[Effect]:
        """Note the night screen, which is saved with the rest. None means that it is off."""
        pacing = replace(self.state.pacing, night=night)
        return self._change(self.position, replace(self.state, pacing=pacing))

    def end_undo(self) -> list[Effect]:
        """Drop the undo steps, and with them all that the patient has erased."""
        message = replace(self.state.message, undo=())
        return self._change(self.position, replace(self.state, message=message))

    def clear_message_if_still(self, text: str) -> list[Effect]:
        """Clear the message, now that a computer has this text, unless it has changed since."""
        if self.state.notebook.open_note or self._whole_text() != text:
            return []
        self._edited_at = self._clock.running_seconds
        return self._change(self.position, replace(self.state, message=self.message.sent()))

    def keep_phrases(self, own_phrases: tuple[str, ...]) -> list[Effect]:
        """Replace the patient's own phrases, which a caregiver has edited."""
        return self._change(self.position, replace(self.state, own_phrases=own_phrases))

    def _turn_to_page(self, start: int, end: int) -> None:
        """The patient has asked to read it, so it is shown even if they hide their typing."""
        text = self._shown.of(self.message.draft.text)
        self.pending_page = text[start:end]
        self._place_read = start
        self._page_number = page_number(text, start)
        self.pages.renew_for(self.state, self._shown.of, start)

    def _may_need_help(self, state: EditorState) -> bool:
        """Whether a message that is being sent has words that would call or offer to, if spoken."""
        text = "" if state.call or state.notebook.open_note else self._whole_text()
        urgency = self.pages.urgency
        return bool(text) and (urgency.is_urgent(text) or urgency.may_be_urgent(text))

    def _whole_text(self) -> str:
        return self._shown.of(self.message.draft.text).strip()

    def _words_of(self, key: Key) -> str:
        return self._whole_text() if key.action is Action.SPEAK else key.argument.strip()

    def _effects_of(self, key: Key, speech: str) -> list[Effect]:
        """What the key does outside the editor, apart from the alarm and saving."""
        match key.action:
            case Action.CHIME:
                return self.request.begin(speech)
            case Action.READ_ALOUD:
                return [Speak(self._whole_text())]
            case Action.EXPORT_NOTE:
                return [ExportNote(self.state.notebook.open_number, self._whole_text())]
            case Action.STOP_VOICE:
                return [StopVoice()]
        return [Speak(speech)] if speech else []

    def _speech_of(self, key: Key) -> str:
        """What the key says aloud for the patient, if anything."""
        if key.action in _SAYING:
            return self._words_of(key)
        if key.action is Action.STOP_CALL and self.calling:
            return key.argument
        return ""

    def _call_after(
        self, key: Key, speech: str, message: Message, withdrawn: set[str]
    ) -> Call | None:
        call = self.state.call
        if self.changes_call(key):
            reason = key.argument if key.action is Action.HELP else message.said
            return None if call else Call(reason, self._clock.now())
        if call is None:
            return None
        if speech and (
            self.pages.urgency.is_urgent(speech) or self.pages.urgency.may_be_urgent(message.said)
        ):
            return call.adding(message.said)
        return call.without(withdrawn)

    def _update_text_on_show(self, key: Key, speech: str, after: EditorState) -> None:
        """Show a new call, or else what was spoken until the patient types again outside a call."""
        remarks = self.remarks
        message = after.writing
        said = speech and key.action is not Action.STOP_CALL
        edited = key.action is not Action.CLEAR and message.draft != self.message.draft
        if after.call != self.state.call and (speech or self.changes_call(key)):
            remarks.show_call(after.call)
        elif said:
            remarks.show_said(message.last_said)
        elif edited and not after.call:
            remarks.show_said(None)
        if said:
            self.pending_banner = message.said
        elif speech:
            remarks.show_said(Utterance(speech, self._clock.now()))
        # A banner may still be waiting. It would show what was stopped, or pass for a reason.
        if key.action in (Action.STOP_VOICE, Action.HELP):
            self.pending_banner = ""

    def _page_after(self, key: Key) -> str:
        if key.action is Action.PAGE:
            return key.argument
        if page := key.leads_to or self._after_speech.page:
            return page
        in_a_number = self.page.startswith("numbers") and key.argument.isdigit()
        repeats = key.action in _REPEATING
        if self.page.startswith("letters") and self.pages.spells_on_letters_page:
            return "letters" if key.action in (Action.TYPE, Action.WORD) or repeats else MAIN_PAGE
        return self.page if in_a_number or repeats or self.page == "yes-no" else MAIN_PAGE

    def _change(self, position: str, state: EditorState) -> list[Effect]:
        """Take on a page and a state. A state that is no different needs no saving."""
        if (state.call is None) != (self.state.call is None):
            self.news.withdraw(COMING)  # it was an answer to something else
        if state.call and not self.state.call:
            # What they type next is for whoever comes, and must not land in a letter.
            position = MAIN_PAGE if state.notebook.open_note else position
            state = state.with_open_note(0)
            self.request.end()
        page = position.partition(BRANCH)[0]
        if page == SILENT and self.page != SILENT:
            self._silence_ends = self._clock.running_seconds + 60 * SILENT_MINUTES
        self.page = page
        self._position = position
        self.outside.note_page(page)
        if page != self._after_speech.page:
            self._after_speech.end()
        resting = page in _RESTING_PAGES
        state = replace(state, pacing=replace(state.pacing, resting=resting))
        if state == self.state:
            return []
        before = self.state
        self.state = state
        self.pages.renew_for(state, self._shown.of, self._place_read)
        self.aids.after_change(before, state)
        return [SetAlarm(state.call), Save(state)]


def outcome_of(key: Key | None) -> Outcome:
    """What a trial that selected this key, or none, says of the selections before it."""
    if key is None:
        return "empty"
    return "undone" if key.action in _CORRECTING else "kept"


def can_be_taken_back(key: Key) -> bool:
    """Whether the key changes only the draft or the page, and nothing that is heard or saved."""
    return key.action in _REVERSIBLE


def _feedback_on(key: Key, before: EditorState) -> list[Effect]:
    if key.action is Action.CHANGE_WAY:
        return [ChangeWay(key.argument)]
    if key.action is Action.ADJUST:
        name = key.argument.rstrip("+-")
        return [AdjustSetting(name, direction=key.argument.removeprefix(name))]
    is_private = before.hides_draft or before.notebook.open_note
    return [] if is_private else [EchoKey(key, before.message.draft)]
