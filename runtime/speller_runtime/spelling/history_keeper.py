"""What a key does to the message, and to the history of what the patient has said."""

from dataclasses import replace

from speller_runtime.paradigms.layout import Action, Key
from speller_runtime.spelling.care_keys import HOW_MUCH
from speller_runtime.spelling.clock import Clock
from speller_runtime.spelling.editor_state import EditorState
from speller_runtime.spelling.message import Draft, Message, Utterance
from speller_runtime.spelling.pages import Pages

_FOLLOW_UP_MINUTES = 5  # within which how much it hurts belongs with where


class HistoryKeeper:
    """Adds what is spoken to the history, and takes out what is deleted or stopped.

    `is_reading` says that the voice is reading a note, which is not kept as said.
    """

    def __init__(self, pages: Pages, clock: Clock, message: Message) -> None:
        self._pages = pages
        self._clock = clock
        self._entries_before_speech = message.entries

    def message_after(
        self, key: Key, speech: str, state: EditorState, page: str, is_reading: bool
    ) -> Message:
        """The message after a key on this page, which says `speech` aloud. Call it once a key."""
        message = self._after(key, speech, state, page, is_reading)
        self._entries_before_speech = state.message.entries if speech else message.entries
        return message

    def withdrawn_by(self, key: Key, message: Message, is_reading: bool) -> set[str]:
        """The texts that must leave the screen: those deleted, or one whose voice is stopped."""
        withdraws = key.action is Action.STOP_VOICE and not is_reading
        return {message.said} if withdraws else self._forgotten_by(key)

    def _forgotten_by(self, key: Key) -> set[str]:
        """The texts that the key deletes from the history."""
        if key.action is not Action.FORGET:
            return set()
        return {key.argument} if key.argument else self._pages.unsure

    def _after(
        self, key: Key, speech: str, state: EditorState, page: str, is_reading: bool
    ) -> Message:
        message = state.writing
        match key.action:
            case Action.CLEAR:
                return message.edited(Draft())
            case Action.STOP_VOICE if not is_reading:
                # The rest was never said, so none of it is kept as said.
                return replace(message, entries=self._entries_before_speech, last_said=None)
            case Action.FORGET:
                return message.forgetting(self._forgotten_by(key))
            case Action.SEND if message.draft.text and not state.notebook.open_note:
                return message.sent()
            case Action.SPEAK if speech:
                return self._after_saying(speech, message, page).sent()
            case Action.SPEAK:
                return message.edited(Draft())
            case Action.SAY | Action.CHIME if speech:
                return self._after_saying(speech, message, page)
        return message.pressed(key)

    def _after_saying(self, text: str, message: Message, page: str) -> Message:
        where = message.last_said
        follows_on = page == HOW_MUCH and message.entries[-1:] == (where,)
        if follows_on and where and self._clock.age_of(where.time).minutes < _FOLLOW_UP_MINUTES:
            text = f"{where.text}. {text}"  # where and how much belong together
            message = replace(message, entries=message.entries[:-1])
        utterance = Utterance(text, self._clock.now())
        if not self._pages.urgency.is_answer(text):
            message = message.remembering(utterance)
        return replace(message, last_said=utterance)
